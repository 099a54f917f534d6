// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"

namespace gr::ngma {

//! The pulse is cut off this many symbol periods from its centre.
inline constexpr int pulse_half_span = 8;

//! The unit-energy root-raised-cosine pulse, `time` symbol periods from its centre.
inline double endless_root_raised_cosine(double time, double rolloff)
{
    // As three sincs it has no singular points.
    const double wing = rolloff * time;
    return (1 - rolloff) * sinc((1 - rolloff) * time) +
           rolloff * (sinc(wing + 0.25) * std::cos(pi * (time + 0.25)) +
                      sinc(wing - 0.25) * std::cos(pi * (time - 0.25)));
}

inline double root_raised_cosine(double time, double rolloff)
{
    return std::abs(time) < pulse_half_span ? endless_root_raised_cosine(time, rolloff) : 0;
}

} // namespace gr::ngma

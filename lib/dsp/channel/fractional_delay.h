// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"

namespace gr::ngma {

inline constexpr int delay_half_width = 12;

//! A Kaiser-windowed sinc: within 1e-4 of a true delay up to 0.375 of the sample rate,
//! and exact for whole samples.
inline double delay_response(double offset)
{
    constexpr double beta = 9.0;
    static const double peak = std::cyl_bessel_i(0.0, beta);
    const double whole = std::nearbyint(offset);
    if (std::abs(offset - whole) < 1e-9) {
        return whole == 0 ? 1.0 : 0.0;
    }
    const double inside = 1 - offset * offset / (delay_half_width * delay_half_width);
    return inside <= 0 ? 0.0
                       : sinc(offset) * std::cyl_bessel_i(0.0, beta * std::sqrt(inside)) / peak;
}

} // namespace gr::ngma

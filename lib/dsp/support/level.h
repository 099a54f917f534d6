// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"

namespace gr::ngma {

//! Copies samples at unit mean power, with zeros for NaN and infinity. Returns their old rms value.
inline float copy_at_unit_power(std::span<const Sample> in, Samples& out)
{
    out.assign(in.begin(), in.end());
    double power = mean_power(out);
    if (!std::isfinite(power)) {
        for (Sample& sample : out) {
            sample = std::isfinite(sample.real() + sample.imag()) ? sample : Sample();
        }
        power = mean_power(out);
    }
    const auto level = static_cast<float>(std::max(std::sqrt(power), 1e-30));
    for (Sample& sample : out) {
        sample *= 1 / level;
    }
    return level;
}

} // namespace gr::ngma

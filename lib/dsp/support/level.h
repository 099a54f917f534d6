// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/vector_ops.h"

namespace gr::ngma {

//! Copies samples at unit mean power, with zeros for NaN and infinity. Returns their old rms value.
inline float copy_at_unit_power(std::span<const Sample> in, Samples& out)
{
    double power = mean_power(in);
    out.resize(in.size());
    if (!std::isfinite(power)) {
        std::ranges::transform(in, out.begin(), [](Sample sample) {
            return std::isfinite(sample.real() + sample.imag()) ? sample : Sample();
        });
        in = out;
        power = mean_power(out);
    }
    const auto level = static_cast<float>(std::max(std::sqrt(power), 1e-30));
    copy_scaled(in, 1 / level, out.data());
    return level;
}

} // namespace gr::ngma

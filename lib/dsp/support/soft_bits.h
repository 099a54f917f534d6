// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::ngma {

//! An LLR this large stands for certainty.
inline constexpr float certain_llr = 16.0F;

//! The mean of 1 - 2 b for a bit b with this LLR.
inline float mean_sign(float llr)
{
    if (std::abs(llr) >= certain_llr) {
        return std::copysign(1.0F, llr);
    }
    return 1 - 2 / (1 + std::exp(llr));
}

} // namespace gr::ngma

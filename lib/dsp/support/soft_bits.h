// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace gr::ngma {

//! An LLR this large stands for certainty.
inline constexpr float certain_llr = 16.0F;

//! The most that the decoder believes of its input.
inline constexpr float max_input_llr = 20.0F;
//! Still certain once that input is taken out.
inline constexpr float decoded_llr = certain_llr + max_input_llr;

//! For a codeword whose checks hold: the decoder stopped early, but the bits are known.
inline void make_certain(std::span<float> posterior)
{
    for (float& llr : posterior) {
        llr = std::copysign(decoded_llr, llr);
    }
}

//! What the decoder added to its input.
inline float extrinsic_llr(float posterior, float input)
{
    return posterior - std::clamp(input, -max_input_llr, max_input_llr);
}

//! The mean of 1 - 2 b for a bit b with this LLR.
inline float mean_sign(float llr)
{
    if (std::abs(llr) >= certain_llr) {
        return std::copysign(1.0F, llr);
    }
    return 1 - 2 / (1 + std::exp(llr));
}

} // namespace gr::ngma

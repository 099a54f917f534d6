// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_decoder.h"

namespace gr::ngma {

//! Takes one stream of a frame from bytes to the bits that are mapped, and back:
//! segmentation, LDPC, interleaving and scrambling.
class StreamCode
{
public:
    explicit StreamCode(int ldpc_iterations);

    //! Fills all of `bits`. No bytes give the bare scrambling sequence.
    void encode(int scrambler, std::span<const std::uint8_t> bytes, std::span<std::uint8_t> bits);

    //! Returns whether every code block converged.
    //! \param posterior the LLRs after decoding, in the order of `llr`
    bool decode(int scrambler, std::span<const float> llr, std::span<std::uint8_t> bytes,
                std::span<float> posterior);

private:
    std::span<const std::uint8_t> scrambling(int scrambler, std::size_t length);

    LdpcDecoder d_decoder;
    std::vector<Bits> d_scramblers;
    Bits d_info;
    Bits d_coded;
    std::vector<float> d_llr;
    std::vector<float> d_posterior;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_decoder.h"
#include "dsp/frame/bit_order.h"
#include "dsp/frame/redundancy.h"

#include <map>

namespace gr::ngma {

//! Takes one stream of a frame from bytes to the bits that are mapped, and back:
//! segmentation, LDPC, interleaving and scrambling.
class StreamCode
{
public:
    //! \param link_id picks the scrambling sequences
    StreamCode(int ldpc_iterations, int link_id);

    //! Fills `bits`, but for a header's among them. No bytes give the bare scrambling sequence.
    void encode(int scrambler, std::span<const std::uint8_t> bytes, std::span<std::uint8_t> bits,
                const BitOrder& order = {}, const std::optional<Redundancy>& redundancy = {});

    //! Returns whether every code block converged.
    //! \param posterior the LLRs after decoding, in the order of `llr`; a header's stay
    //! \param done      notes the blocks that converge. Their bytes and posteriors then stay
    bool decode(int scrambler, std::span<const float> llr, std::span<std::uint8_t> bytes,
                std::span<float> posterior, const BitOrder& order = {},
                const std::optional<Redundancy>& redundancy = {}, const SoftBits& earlier = {},
                std::vector<bool>* done = nullptr);

    void set_rule(CheckRule rule) { d_decoder.set_rule(rule); }

    //! Adds the LLRs that were last decoded to those of earlier transmissions.
    void keep_llr(int bytes, const Redundancy& redundancy, SoftBits& soft) const;

private:
    std::span<const std::uint8_t> scrambling(int scrambler, std::size_t length);
    std::span<const int> positions(const BitOrder& order, int sent_bits, int bytes);

    int d_link_id;
    LdpcDecoder d_decoder;
    std::map<std::tuple<BitOrder, int, int>, std::vector<int>> d_positions;
    std::vector<Bits> d_scramblers;
    Bits d_info;
    Bits d_coded;
    std::vector<float> d_llr;
    std::vector<float> d_posterior;
};

} // namespace gr::ngma

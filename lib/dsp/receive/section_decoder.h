// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/section.h"
#include "dsp/frame/stream_code.h"
#include "dsp/receive/decoder.h"

namespace gr::ngma {

//! Decodes a section of a frame to bytes. A stream that has converged is left alone from then on.
class SectionDecoder final : public Decoder
{
public:
    SectionDecoder(int ldpc_iterations, int link_id) : d_code(ldpc_iterations, link_id) {}

    //! \param header_bits of a lean header that lies among the section's
    void start(const Section& section, std::span<const std::uint8_t> header_bits);
    void set_rule(CheckRule rule) { d_code.set_rule(rule); }

    bool decode(const Detector& detector) override;
    std::span<const float> posterior() const override { return d_posterior; }
    void give_up(int stream) override;

    //! Zeros, which fail their CRC, for a stream that was never decoded.
    const Bytes& bytes() const { return d_bytes; }
    bool has_any_converged() const;
    bool has_all_converged() const;

    //! Of a two-way link's block, which decode() adds to what it is given.
    SoftBits& soft_bits() { return d_soft_bits; }
    //! Adds the last pass's LLRs to them.
    void keep_llr();

private:
    StreamCode d_code;
    Section d_section;
    SoftBits d_soft_bits;
    Bytes d_bytes;
    std::vector<float> d_posterior;
    std::vector<bool> d_converged; // By stream.
    std::vector<std::vector<bool>> d_converged_blocks;
};

} // namespace gr::ngma

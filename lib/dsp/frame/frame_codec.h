// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/demapper.h"
#include "dsp/frame/format.h"
#include "dsp/frame/stream_code.h"

#include <map>

namespace gr::ngma {

//! For the single stages that know of one channel only.
void require_one_transmitter(const LinkConfig& config);

//! For the single stages that work on data cells. Refuses a link whose data they cannot read.
const SignalMap& cell_map_of(const LinkConfig& config);

//! The steps between a section's bytes and its cells that need no feedback.
//! Bits and LLRs lie stream after stream. Cells are whole symbols, pilots included.
class FrameCodec
{
public:
    explicit FrameCodec(const LinkConfig& config);

    const LinkConfig& config() const { return d_config; }

    void encode(const Section& section, std::span<const std::uint8_t> bytes, Bits& bits);

    //! The cells of the whole frame: the header's, then the payload's from its coded bits.
    //! \param weights of this port for each stream, in place of the link's
    void map_frame(const FrameFormat& format, std::span<const std::uint8_t> bits, Samples& cells,
                   std::span<const Sample> weights = {});

    //! A lean header's coded bits. They last until the next call.
    std::span<const std::uint8_t> lean_header_bits(const FrameHeader& header);

    //! The cells of a plain header.
    void map_header(const FrameHeader& header, int transmitter, std::span<Sample> cells);

    //! \param cells the frame's, from its header to the end of the section
    void demap(const Section& section, std::span<const Sample> cells,
               std::span<const float> variances, std::vector<float>& llr);

    void decode(const Section& section, std::span<const float> llr, Bytes& bytes);

private:
    LinkConfig d_config;
    StreamCode d_code;
    std::map<const SignalMap*, Demapper> d_demappers;
    Bits d_header_bits;
    Bits d_all_bits;
    Samples d_data;
    std::vector<float> d_variances;
    std::vector<float> d_posterior;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/demapper.h"
#include "dsp/detect/detector.h"
#include "dsp/frame/format.h"
#include "dsp/frame/stream_code.h"
#include "dsp/rsma/rsma_signal.h"

#include <map>

namespace gr::ngma {

//! The link's receiver for a payload, or the plain one for a header.
std::unique_ptr<Detector> make_detector(const LinkConfig& config, const Section& section);
DetectorOptions detector_options(const LinkSettings& settings);
//! Refuses a link that is not RSMA.
RsmaSignal planned_signal(const LinkConfig& config);
//! For the single stages that demap.
void refuse_to_demap(const LinkConfig& config);

//! The steps between a section's bytes and its cells, in both directions.
//! Bits and LLRs lie stream after stream. Cells are whole symbols, pilots included.
class FrameCodec
{
public:
    explicit FrameCodec(const LinkConfig& config);

    const LinkConfig& config() const { return d_config; }

    void encode(const Section& section, std::span<const std::uint8_t> bytes, Bits& bits);

    //! The cells of the whole frame: the header's, then the payload's from its coded bits.
    void map_frame(const FrameFormat& format, std::span<const std::uint8_t> bits, Samples& cells);

    //! The cells of the header alone.
    void map_header(const FrameHeader& header, std::span<Sample> cells);

    //! \param cells the frame's, from its header to the end of the section
    void demap(const Section& section, std::span<const Sample> cells,
               std::span<const float> variances, std::vector<float>& llr);

    //! What decoding has made of a section so far.
    struct Decoded {
        Bytes bytes;
        std::vector<float> posterior;
        std::vector<bool> converged; //!< By stream.

        void start(const Section& section);
        //! For a user who is not heard: its bytes stay zeros, which fail their CRC.
        void give_up(const Section& section, int stream);
        bool complete() const;
    };

    //! Decodes the streams that have not converged yet.
    void decode(const Section& section, std::span<const float> llr, Decoded& decoded);
    void decode_stream(const Section& section, int stream, std::span<const float> llr,
                       Decoded& decoded);

    //! One transmitter's cells' means, given the LLRs. Returns the data cells' mean variance.
    //! \param gains of RSMA's streams
    float soft_map(const Section& section, int transmitter, std::span<const float> llr,
                   std::span<const Sample> gains, std::span<Sample> cells);

private:
    const SignalMap& signal_map(const Section& section);
    const RsmaSignal& rsma_signal(const RateSplit& split);
    void map(const Section& section, std::span<const std::uint8_t> bits, std::span<Sample> cells);
    template <typename AddUser>
    void fill_cells(const Section& section, int transmitter, std::span<Sample> cells,
                    AddUser add_user);

    LinkConfig d_config;
    StreamCode d_code;
    std::map<int, SignalMap> d_maps; // By modulation.
    std::map<int, Demapper> d_demappers;
    std::optional<RsmaSignal> d_rsma; // The last one used.
    Bits d_header_bits;
    Samples d_data;
    std::vector<float> d_variances;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/frame_codec.h"
#include "dsp/receive/channel_tracker.h"

namespace gr::ngma {

class Neighbourhood;

//! The receiver's feedback loop: estimate, detect, decode. While a packet fails, the decoder's
//! beliefs go back to the detector and refine the channel estimate.
//! Samples are a synchronised frame's symbols from the header on, at any level.
class IterativeReceiver
{
public:
    struct Payload {
        Bytes body;
        std::vector<Measurement> measured; //!< By transmitter. The offset is what sync left.
    };

    IterativeReceiver(const LinkConfig& config, std::string_view estimator);

    std::optional<FrameFormat> receive_header(std::span<const Sample> samples);
    Payload receive_payload(const FrameFormat& format, std::span<const Sample> samples);
    //! With the neighbours' beliefs, and again without if that may save a packet.
    Payload receive_payload(const FrameFormat& format, std::span<const Sample> samples,
                            Neighbourhood& neighbours);

    //! Known-channel mode: the same detector and decoder, given each transmitter's true taps for
    //! each sample, and the true noise variance.
    Bytes receive_with_known_channel(const FrameFormat& format, std::span<const Sample> samples,
                                     std::span<const Sample> taps, float noise);

    // Of what was last received.
    std::span<const Sample> estimates(const FrameFormat& format)
    {
        return detector(format.payload()).estimates();
    }
    ChannelTracker& channel() { return d_channel; }

private:
    Detector& detector(const Section& section);
    void iterate(const Section& section, const FrameHeader* header);
    void pass_over(const Section& section, Detector& detector, bool first, bool refit);
    void decode(const Section& section, const Detector& detector);
    float doubt(const Section& section) const;
    void predict_sent(const Section& section, const FrameHeader* header, int symbols);
    std::vector<Measurement> measure(int symbols);

    FrameCodec d_codec;
    ChannelTracker d_channel;
    std::unique_ptr<Detector> d_header_detector;
    std::map<int, std::unique_ptr<Detector>> d_payload_detectors; // By modulation.
    std::optional<RateSplit> d_split;                             // That they were made for.
    FrameCodec::Decoded d_decoded;
    std::vector<Measurement> d_measured_on_pilots;
    Neighbourhood* d_neighbours = nullptr; // During a frame.
    Samples d_sent_cells;
    std::vector<ChannelTracker::Sent> d_sent;
};

} // namespace gr::ngma

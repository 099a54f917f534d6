// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/frame_codec.h"
#include "dsp/receive/examination.h"
#include "dsp/receive/lean_header_decoder.h"
#include "dsp/receive/loop.h"
#include "dsp/receive/reading.h"
#include "dsp/receive/section_decoder.h"

namespace gr::ngma {

class Neighbourhood;

//! The ratio of signal to noise beyond which this frame's payload hardly ever fails.
float enough_snr_for(const LinkConfig& config, const FrameFormat& format);

//! Runs the loop on the header or the payload of a live link's frame.
//! Samples are those of a Reading.
class FrameReceiver
{
public:
    struct Payload {
        Bytes body;
        std::vector<Measurement> measured; //!< By transmitter.
        Samples port_channel{};            //!< If the frame ends in a sounding.
        std::size_t reading = 0;           //!< The one that was measured: it saved the most.
    };

    //! A frame may get two tries. The quick one has a rough estimate and SpectralEqualizer, and is
    //! enough for most. The exact one follows if a CRC fails, so the quick one loses no packet.
    enum class Pace : std::uint8_t {
        quick,
        thorough, //!< The exact try comes first, for a display. The same packets arrive.
        hurried,  //!< One try only, of few passes.
    };

    explicit FrameReceiver(const LinkConfig& config) : FrameReceiver(config, config.settings()) {}
    //! With the estimator that other settings name.
    FrameReceiver(const LinkConfig& config, const LinkSettings& estimator);

    std::optional<FrameFormat> receive_header(std::span<const Sample> samples);
    //! Tries one reading of the frame after the other while a packet fails, and gives every packet
    //! that any of them saved.
    Payload receive_payload(const FrameFormat& format, std::span<const Reading> readings,
                            Pace pace = Pace::quick);
    //! With the neighbours' beliefs, and again without if that may save a packet.
    Payload receive_payload(const FrameFormat& format, std::span<const Reading> readings,
                            Neighbourhood& neighbours);

    //! A two-way link's block, together with its earlier transmissions. If it fails again, its
    //! first reading is added to those.
    Payload receive_block(const FrameFormat& format, std::span<const Reading> readings,
                          SoftBits& soft);

    //! The same packets, and then a fit of the whole channel to what was decoded.
    Payload examine(const FrameFormat& format, std::span<const Reading> readings,
                    Examination& examination);

    //! Known-channel mode: the same detector and decoder, given each transmitter's true taps for
    //! each sample, and the true noise variance.
    Bytes receive_with_known_channel(const FrameFormat& format, std::span<const Sample> samples,
                                     std::span<const Sample> taps, float noise);

    //! Replaces the header's rough fit by an exact one.
    void fit_header_exactly();

    // Of what was last received.
    std::span<const Sample> estimates(const FrameFormat& format)
    {
        return detector(format.payload()).estimates();
    }
    ChannelTracker& channel() { return d_channel; }

private:
    Detector& detector(const Section& section);
    Loop::Job start(ChannelSource& channel, const Section& section,
                    const FrameHeader* header = nullptr);
    void check_length(const FrameFormat& format, std::span<const Sample> samples) const;
    struct Try {
        Effort effort{};
        int most_passes = max_receiver_iterations;
        Neighbourhood* neighbours = nullptr;
    };
    bool can_try_quickly(const Section& section);
    std::optional<FrameFormat> try_header(std::span<const Sample> samples, const Effort& effort);
    Payload receive(const FrameFormat& format, const Reading& reading, const Try& how);
    Payload receive_at_pace(const FrameFormat& format, const Reading& reading, Pace pace);
    Payload add_to_block(const FrameFormat& format, const Reading& reading, SoftBits& soft);
    bool is_whole(const FrameFormat& format, const Payload& payload) const;
    Loop::Job job_for(ChannelSource& channel, const Section& section);
    void add_header(Loop::Job& job, const FrameFormat& format);
    std::vector<Measurement> measure(double removed_cfo_hz);

    FrameCodec d_codec;
    ChannelTracker d_channel;
    std::map<std::shared_ptr<const Signal>, std::unique_ptr<Detector>> d_detectors;
    SectionDecoder d_decoder;
    LeanHeaderDecoder d_lean_header;
    Loop d_loop;
    int d_passes = 0;
};

} // namespace gr::ngma

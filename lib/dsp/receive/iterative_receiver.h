// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/equalizer.h"
#include "dsp/estimate/estimator.h"
#include "dsp/frame/frame_codec.h"

namespace gr::ngma {

//! The receiver's feedback loop: estimate, equalise, detect, decode. While a packet fails, the
//! decoder's soft symbols refine the channel estimate and the loop goes round again.
//! Samples are a synchronised frame's symbols from the header on, at any level.
class IterativeReceiver
{
public:
    struct Payload {
        Bytes body;
        double snr_db;
        double cfo_hz; //!< What the synchroniser left.
    };

    IterativeReceiver(const LinkConfig& config, std::string_view estimator);

    std::optional<FrameFormat> receive_header(std::span<const Sample> samples);

    Payload receive_payload(const FrameFormat& format, std::span<const Sample> samples);

    //! Known-channel mode: the same equaliser, detector and decoder, given the true taps for each
    //! sample and the true noise variance.
    Bytes receive_with_known_channel(const FrameFormat& format, std::span<const Sample> samples,
                                     std::span<const Sample> taps, float noise);

    //! The equalised data cells of the payload that was last received.
    Samples data_cells(const FrameFormat& format) const;
    Estimator& estimator() { return *d_estimator; }

    //! The estimate for the first symbols of what was last received.
    const ChannelFit& first_fit() const { return d_fits.front(); }

private:
    void start(const Section& section);
    void iterate(const Section& section, const FrameHeader* header);
    void predict_sent(const Section& section, const FrameHeader* header, int symbols);
    void refit(std::size_t window);
    void equalise(const Window& symbols, std::span<const Sample> samples, float noise);
    void decode(const Section& section);

    FrameCodec d_codec;
    std::unique_ptr<Estimator> d_estimator;
    Equalizer d_equalizer;
    std::size_t d_n;
    std::size_t d_symbol_length;

    std::vector<Window> d_windows;
    std::vector<ChannelFit> d_fits;
    Samples d_samples;
    Samples d_without_pilots;
    Taps d_taps;
    std::vector<float> d_noise;
    Samples d_cells;
    std::vector<float> d_variances;
    std::vector<float> d_llr;
    FrameCodec::Decoded d_decoded;
    Samples d_sent_cells;
    Samples d_sent;
    std::vector<float> d_uncertainty;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/codeword_signal.h"
#include "dsp/receive/channel_source.h"

namespace gr::ngma {

//! The estimator that is told the truth.
class KnownChannel final : public ChannelSource
{
public:
    //! \param pilots whose echoes it takes out of the samples: each transmitter's, or none
    KnownChannel(const Detector::Shape& shape, int antennas, PilotLayouts pilots);

    //! All three must last while the channel is used.
    //! \param samples [antenna][symbol][sample]
    //! \param taps    [antenna][transmitter][symbol][sample][tap], with `width` taps
    //! \param noise   [antenna][symbol]
    void start(std::span<const Sample> samples, std::span<const Sample> taps, int width,
               std::span<const float> noise);

    int antennas() const { return d_antennas; }
    int symbols() const { return d_window.count; }
    std::span<const Window> windows() const override { return {&d_window, 1}; }
    Reception reception(std::size_t window, int first_symbol) override;

private:
    void read_from(int first_symbol);

    Detector::Shape d_shape;
    int d_antennas;
    PilotLayouts d_pilots;
    Window d_window{};
    std::span<const Sample> d_given_samples;
    std::span<const Sample> d_given_taps;
    std::span<const float> d_given_noise;
    int d_width = 0;

    std::optional<int> d_read_from;
    Samples d_samples;
    std::vector<Taps> d_taps;
    std::vector<float> d_noise;
};

} // namespace gr::ngma

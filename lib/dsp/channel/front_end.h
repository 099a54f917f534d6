// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/random.h"

#include <gnuradio/ngma/channel_settings.h>

#include <array>

namespace gr::ngma {

//! A receiver's analogue faults, in order: carrier offset and phase noise, thermal noise and
//! interference, IQ imbalance, DC, and the converter.
class FrontEnd
{
public:
    //! All antennas share one oscillator and one interferer. Each has noise of its own.
    FrontEnd(const ChannelSettings& settings, int antenna);

    //! The carrier's phase and the noise sequence go on unbroken.
    void configure(const ChannelSettings& settings);

    //! Lets this many samples' time pass.
    void wait(std::int64_t samples);

    void apply(std::span<Sample> samples);

    double noise_power() const;

private:
    // Carrier and noise are made a block ahead, so that they do not depend on the calls' lengths.
    static constexpr int block = 1024;

    void next_block();
    double carrier_frequency(std::int64_t time) const;
    void tune_from(int start, double phase);
    void play_interference();

    ChannelSettings d_settings;
    int d_antenna;
    Random d_noise_source;
    Random d_jitter_source;
    std::int64_t d_block_start = -block; // Times are in samples.
    std::int64_t d_model_start = 0;
    int d_used = block;
    double d_end_phase = 0;
    std::array<Sample, block> d_carrier;
    std::array<Sample, block> d_noise;
    std::array<Sample, block> d_jitter;
    std::array<Sample, block> d_interference;
};

} // namespace gr::ngma

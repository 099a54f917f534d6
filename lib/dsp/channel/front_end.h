// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/random.h"

#include <gnuradio/ngma/channel_settings.h>

#include <array>

namespace gr::ngma {

//! A receiver's analogue faults, in order: carrier offset and phase noise, thermal noise,
//! IQ imbalance and DC.
class FrontEnd
{
public:
    explicit FrontEnd(const ChannelSettings& settings);

    //! The carrier's phase and the noise sequence go on unbroken.
    void configure(const ChannelSettings& settings);

    void apply(std::span<Sample> samples);

    double noise_power() const;

private:
    // Carrier and noise are made a block ahead, so that they do not depend on the calls' lengths.
    static constexpr int block = 1024;

    void next_block();
    void tune_from(int start, double phase);

    ChannelSettings d_settings;
    Random d_noise_source;
    Random d_jitter_source;
    std::int64_t d_blocks = 0;
    int d_used = block;
    double d_end_phase = 0;
    std::array<Sample, block> d_carrier;
    std::array<Sample, block> d_noise;
    std::array<Sample, block> d_jitter;
};

} // namespace gr::ngma

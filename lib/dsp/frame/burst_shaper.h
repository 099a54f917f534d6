// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/interpolator.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! Makes a burst from a frame's modulated symbols: preamble, pulse shape, back-off and a silent
//! tail that pushes the frame through every filter on its way.
class BurstShaper
{
public:
    //! In symbol periods. It covers the pulse, the matched filter and the channel's delay.
    static constexpr std::size_t tail = 48;

    explicit BurstShaper(const LinkConfig& config);

    std::size_t burst_length(std::size_t frame_samples) const;

    //! No sample's magnitude exceeds 1: a rare burst that would is scaled down whole.
    //! A frame of zeros, an uplink's empty slot, gets no preamble.
    //! \param weights as for FrameCodec::map_frame; the first is the preamble's
    void shape(std::span<const Sample> frame, Samples& burst, std::span<const Sample> weights = {});

private:
    double d_oversampling;
    Sample d_weight;
    Interpolator d_pulse;
    Samples d_symbols;
};

} // namespace gr::ngma

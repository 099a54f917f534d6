// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/channel_settings.h>

namespace gr::ngma {

//! Rapp's model of a power amplifier with a small-signal gain of 1, in place:
//! y = x / (1 + (|x|^2 / saturation)^p)^(1 / 2p), where p is the smoothness.
void amplify(const ChannelSettings& settings, std::span<Sample> samples);

//! An analogue-to-digital converter, in place. It clips I and Q at its full scale, and rounds each
//! to the nearest of its evenly spaced levels.
//! \param mean_power of its input, which converter_backoff_db is counted from
void convert(const ChannelSettings& settings, double mean_power, std::span<Sample> samples);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

//! The waveform that valid settings name, with a prefix of channel_taps.
std::shared_ptr<const Waveform> make_waveform(const LinkSettings& settings);

//! AFDM whose c1 moves a cell by `spacing` cells for each sample of delay.
std::shared_ptr<const Waveform> spaced_afdm(const LinkSettings& settings, int spacing);

} // namespace gr::ngma

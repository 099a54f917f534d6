// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/channel_settings.h>

namespace gr::ngma {

//! The user's paths or the model's, at a total power of 1.
std::vector<Path> paths_of(const ChannelSettings& settings);

//! The carrier offset that the model itself adds, `time_s` after its start.
double model_offset_hz(const ChannelSettings& settings, double time_s);

//! For each setting that was changed to no effect, a sentence that says why.
std::vector<std::string> idle_settings(const ChannelSettings& settings);

} // namespace gr::ngma

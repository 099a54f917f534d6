// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/channel_settings.h>

namespace gr::ngma {

inline constexpr double max_wait_s = 1e5;

//! With each name in its own spelling. Refuses a value out of range, whether or not it is used.
ChannelSettings validated(ChannelSettings settings);

//! For each of these valid settings that was changed to no effect, a sentence that says why.
std::vector<std::string> idle_settings(const ChannelSettings& settings);

} // namespace gr::ngma

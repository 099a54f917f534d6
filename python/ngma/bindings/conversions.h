// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "module.h"
#include "packets.h"
#include "parts.h"
#include "settings.h"

namespace gr::ngma::bindings {

//! What the kernels' extension lends the blocks' one, so that both read their arguments alike.
//! One extension cannot link to another, so the functions travel in a capsule.
struct Conversions {
    decltype(&bindings::held) held;
    decltype(&bindings::to_packets) to_packets;
    decltype(&bindings::checked_code) checked_code;
    decltype(&bindings::channel_changes) channel_changes;
    decltype(&bindings::make_channel_settings) make_channel_settings;
    decltype(&bindings::warn_of_idle_settings) warn_of_idle_settings;
    decltype(&bindings::to_dict) to_dict;
};

} // namespace gr::ngma::bindings

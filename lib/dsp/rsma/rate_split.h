// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! How a frame divides its cells, power and bytes between the common and the private streams.
//! The header carries it, so the numbers lie on the header's grid.
struct RateSplit {
    static constexpr int steps = 240; //!< Of a load, a rate or a share.
    static constexpr double min_ratio_db = -20;
    static constexpr double max_ratio_db = 40;
    static constexpr double ratio_step_db = 0.25;

    int common_modulation = 1; //!< Both index modulation_names.
    int private_modulation = 1;
    bool precoded = false; //!< Several ports, so that all users share all private subcarriers.
    double common_load = 1;
    double power_ratio_db = 0;
    double common_rate = 0.5;
    double private_rate = 0.5;
    double common_share = 0.5;

    bool operator==(const RateSplit&) const = default;
};

//! How many of a message's bytes, from its start, are common.
int common_bytes(int message_bytes, double share);

//! From the users' messages, one after another, to their common parts and then their private ones.
Bytes split_messages(std::span<const std::uint8_t> messages, std::span<const int> sizes,
                     double share);
Bytes merge_messages(std::span<const std::uint8_t> parts, std::span<const int> sizes, double share);

} // namespace gr::ngma

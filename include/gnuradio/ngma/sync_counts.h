// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::ngma {

inline constexpr double default_false_alarm_probability = 1e-4;

//! How far the synchroniser got, how often.
struct SyncCounts {
    std::uint64_t detections = 0;       //!< False alarms included.
    std::uint64_t preambles = 0;        //!< Detections that matched the known preamble.
    std::uint64_t frames = 0;           //!< Preambles that a valid header followed.
    std::uint64_t overflows = 0;        //!< Gaps in the input, as its rx_time tags show them.
    std::uint64_t missing_samples = 0;  //!< Their total length.
    std::uint64_t blanked_samples = 0;  //!< Clicks that became zeros, over all antennas.
    std::uint64_t filtered_samples = 0; //!< Those that narrowband interference was taken out of.
    std::uint64_t hurried_frames = 0;   //!< Those that came while a live receiver was behind.
};

} // namespace gr::ngma

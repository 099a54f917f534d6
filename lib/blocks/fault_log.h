// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/logger.h>

#include <bit>
#include <cstdint>
#include <string>

namespace gr::ngma {

//! Logs a block's first eight faults and then each power of two, so that a flood of faults does
//! not become a flood of lines.
//! \param count of its faults so far, with this one
inline void log_fault(const gr::logger& logger, std::uint64_t count, const std::string& cause)
{
    constexpr std::uint64_t always_logged = 8;
    if (count <= always_logged || std::has_single_bit(count)) {
        // The wrapper in GNU Radio 3.10.5 cannot format under C++20.
        logger.d_logger->warn("{} (fault {})", cause, count);
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/wire.h"

#include <gnuradio/digital/crc.h>

#include <algorithm>

namespace gr::ngma {

std::array<std::uint8_t, crc_bytes> crc_of(std::span<const std::uint8_t> bytes)
{
    thread_local gr::digital::crc crc(32, 0x04c11db7, 0xffffffff, 0xffffffff, true, true);
    const std::uint64_t value = crc.compute(bytes.data(), bytes.size());
    return {static_cast<std::uint8_t>(value >> 24), static_cast<std::uint8_t>(value >> 16),
            static_cast<std::uint8_t>(value >> 8), static_cast<std::uint8_t>(value)};
}

void append_crc(Bytes& bytes)
{
    const auto crc = crc_of(bytes);
    bytes.insert(bytes.end(), crc.begin(), crc.end());
}

bool crc_holds(std::span<const std::uint8_t> bytes)
{
    return std::ranges::equal(crc_of(bytes.first(bytes.size() - crc_bytes)), bytes.last(crc_bytes));
}

} // namespace gr::ngma

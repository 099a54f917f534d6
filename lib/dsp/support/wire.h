// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <array>

// Big-endian fields, and the CRC-32 of IEEE 802.3.
namespace gr::ngma {

inline constexpr int crc_bytes = 4;

inline void append(Bytes& bytes, int value, int count)
{
    while (count-- > 0) {
        bytes.push_back(static_cast<std::uint8_t>(value >> (8 * count)));
    }
}

//! Reads a field, and moves past it.
inline int take(std::span<const std::uint8_t>& bytes, int count)
{
    std::uint32_t value = 0;
    for (const std::uint8_t byte : bytes.first(count)) {
        value = value << 8 | byte;
    }
    bytes = bytes.subspan(count);
    return static_cast<int>(value);
}

std::array<std::uint8_t, crc_bytes> crc_of(std::span<const std::uint8_t> bytes);
void append_crc(Bytes& bytes);
//! For bytes that end in their CRC.
bool crc_holds(std::span<const std::uint8_t> bytes);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/wire.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// The CRC-32 of IEEE 802.3, which takes each byte's lowest bit first. So its polynomial 0x04c11db7
// stands here in reverse. The table holds the remainder of each byte.
constexpr auto crc_remainders = [] {
    std::array<std::uint32_t, 256> table{};
    for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; ++bit) {
            table[byte] = table[byte] >> 1 ^ (table[byte] & 1) * 0xedb88320U;
        }
    }
    return table;
}();

} // namespace

std::array<std::uint8_t, crc_bytes> crc_of(std::span<const std::uint8_t> bytes)
{
    std::uint32_t value = ~0U;
    for (const std::uint8_t byte : bytes) {
        value = value >> 8 ^ crc_remainders[(value ^ byte) & 255];
    }
    value = ~value;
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

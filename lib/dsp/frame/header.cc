// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/header.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

constexpr int leading_bytes = 2;
constexpr int entry_bytes = 5;
constexpr int split_bytes = 5;
constexpr int precoded_flag = 0x10;
constexpr int more_flag = 0x8000;
constexpr int slot_marker = FrameHeader::version << 4 | FrameHeader::scma_modulation;

void append_entry(Bytes& bytes, const FrameHeader::Entry& entry)
{
    append(bytes, entry.length | (entry.more ? more_flag : 0), 2);
    append(bytes, entry.sequence, 3);
}

void append_split(Bytes& bytes, const RateSplit& split)
{
    append(bytes, split.common_modulation | (split.precoded ? precoded_flag : 0), 1);
    for (const double steps :
         {split.common_rate * RateSplit::steps, split.common_load * RateSplit::steps,
          split.common_share * RateSplit::steps,
          (split.power_ratio_db - RateSplit::min_ratio_db) / RateSplit::ratio_step_db}) {
        append(bytes, static_cast<int>(std::lround(steps)), 1);
    }
}

FrameHeader::Entry take_entry(std::span<const std::uint8_t>& bytes)
{
    const int field = take(bytes, 2);
    return {field & ~more_flag, (field & more_flag) != 0, take(bytes, 3)};
}

RateSplit take_split(std::span<const std::uint8_t>& bytes, const FrameHeader& header)
{
    const auto fraction = [](int steps) { return static_cast<double>(steps) / RateSplit::steps; };
    RateSplit split;
    split.private_modulation = header.modulation;
    split.private_rate = fraction(header.rate_numerator);
    const int field = take(bytes, 1);
    split.common_modulation = field & ~precoded_flag;
    split.precoded = (field & precoded_flag) != 0;
    split.common_rate = fraction(take(bytes, 1));
    split.common_load = fraction(take(bytes, 1));
    split.common_share = fraction(take(bytes, 1));
    split.power_ratio_db = RateSplit::min_ratio_db + take(bytes, 1) * RateSplit::ratio_step_db;
    return split;
}

std::array<std::uint8_t, crc_bytes> packet_crc(const FrameHeader::Entry& entry,
                                               std::span<const std::uint8_t> data)
{
    Bytes covered;
    covered.reserve(entry_bytes + data.size());
    append_entry(covered, entry);
    covered.insert(covered.end(), data.begin(), data.end());
    return crc_of(covered);
}

} // namespace

int FrameHeader::size_in_bytes(int users, bool rsma)
{
    return leading_bytes + (rsma ? split_bytes : 0) + users * entry_bytes + crc_bytes;
}

Bytes FrameHeader::to_bytes() const
{
    Bytes bytes;
    append(bytes, version << 4 | modulation, 1);
    append(bytes, rate_numerator, 1);
    if (split) {
        append_split(bytes, *split);
    }
    for (const Entry& entry : users) {
        append_entry(bytes, entry);
    }
    append_crc(bytes);
    return bytes;
}

std::optional<FrameHeader> FrameHeader::from_bytes(std::span<const std::uint8_t> bytes, int users,
                                                   bool rsma)
{
    if (std::ssize(bytes) != size_in_bytes(users, rsma) || bytes[0] >> 4 != version ||
        !crc_holds(bytes)) {
        return std::nullopt;
    }
    FrameHeader header;
    header.modulation = take(bytes, 1) & 0xf;
    header.rate_numerator = take(bytes, 1);
    if (rsma) {
        header.split = take_split(bytes, header);
    }
    header.users.resize(users);
    for (Entry& entry : header.users) {
        entry = take_entry(bytes);
    }
    return header;
}

void append_packet(Bytes& body, const FrameHeader::Entry& entry, std::span<const std::uint8_t> data)
{
    const auto crc = packet_crc(entry, data);
    body.insert(body.end(), data.begin(), data.end());
    body.insert(body.end(), crc.begin(), crc.end());
}

std::optional<Bytes> read_packet(std::span<const std::uint8_t> stream,
                                 const FrameHeader::Entry& entry)
{
    const auto data = stream.first(entry.length);
    if (!std::ranges::equal(packet_crc(entry, data), stream.subspan(entry.length, crc_bytes))) {
        return std::nullopt;
    }
    return Bytes(data.begin(), data.end());
}

void append_slot(Bytes& body, const FrameHeader::Entry& entry, std::span<const std::uint8_t> data,
                 int slot_bytes)
{
    append(body, slot_marker, 1);
    append_entry(body, entry);
    append_packet(body, entry, data);
    body.resize(body.size() + slot_bytes - data.size());
}

std::optional<Bytes> read_slot(std::span<const std::uint8_t> stream, FrameHeader::Entry& entry)
{
    const int marker = take(stream, 1);
    entry = take_entry(stream);
    if (marker != slot_marker || entry.length == 0 ||
        entry.length + crc_bytes > std::ssize(stream)) {
        return std::nullopt;
    }
    return read_packet(stream, entry);
}

} // namespace gr::ngma

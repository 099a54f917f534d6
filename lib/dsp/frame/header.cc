// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/header.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int leading_bytes = 2;
constexpr int entry_bytes = 5;
constexpr int run_bytes = 4;
constexpr int listed_flag = 1 << 23;
constexpr int last_more_flag = 1 << 22;
constexpr int sealed_version_step = 3;
constexpr int slot_marker = 0x14;
// Plus the number of padding bytes, counted up to as many as can hold the packet's length.
constexpr int sealed_slot_marker = 0x40;
constexpr int length_bytes = 2;

// On the air a codebook is 4 and 256-QAM is 5, so the same swap serves both ways.
int swapped_on_air(int modulation) { return modulation / 2 == 2 ? 9 - modulation : modulation; }

void append_entry(Bytes& bytes, const FrameHeader::Entry& entry)
{
    append(bytes, entry.length | (entry.more ? more_flag : 0), 2);
    append(bytes, entry.sequence, 3);
}

FrameHeader::Entry take_entry(std::span<const std::uint8_t>& bytes)
{
    const int field = take(bytes, 2);
    return {field & ~more_flag, (field & more_flag) != 0, take(bytes, 3)};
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

int FrameHeader::size_in_bytes(int users, int field_bytes, int version)
{
    return leading_bytes + field_bytes + users * (entry_bytes + (version == 2 ? run_bytes : 0)) +
           (version == 3 ? 2 + TwoWay::control_bytes : 0) + crc_bytes;
}

Bytes FrameHeader::to_bytes() const
{
    Bytes bytes;
    const bool is_sealed = std::ranges::any_of(users, &Run::ends_sealed);
    append(bytes,
           (version() + (is_sealed ? sealed_version_step : 0)) << 4 |
               swapped_on_air(choice.modulation),
           1);
    append(bytes, choice.rate_numerator, 1);
    std::ranges::copy(choice.fields, std::back_inserter(bytes));
    for (const Run& run : users) {
        append_entry(bytes, run);
        if (version() == 2) {
            append(bytes, run.packets, 1);
            append(bytes,
                   run.bytes | (run.is_listed ? listed_flag : 0) |
                       (run.last_has_more ? last_more_flag : 0),
                   3);
        }
    }
    if (two_way) {
        append(bytes, two_way->redundancy_version << 14 | two_way->symbols, 2);
        bytes.insert(bytes.end(), two_way->control.begin(), two_way->control.end());
    }
    append_crc(bytes);
    return bytes;
}

std::optional<FrameHeader> FrameHeader::from_bytes(std::span<const std::uint8_t> bytes, int users,
                                                   int field_bytes)
{
    const int sent_version = bytes.empty() ? 0 : bytes[0] >> 4;
    const bool is_sealed = sent_version == 4 || sent_version == 5;
    const int version = sent_version - (is_sealed ? sealed_version_step : 0);
    FrameHeader header;
    header.is_lean = version >= 2;
    if (version < 1 || version > 3 ||
        std::ssize(bytes) != size_in_bytes(users, field_bytes, version) || !crc_holds(bytes)) {
        return std::nullopt;
    }
    header.choice.modulation = swapped_on_air(take(bytes, 1) & 0xf);
    header.choice.rate_numerator = take(bytes, 1);
    header.choice.fields.assign(bytes.begin(), bytes.begin() + field_bytes);
    bytes = bytes.subspan(field_bytes);
    header.users.resize(users);
    for (Run& run : header.users) {
        run = {take_entry(bytes)};
        if (version == 2) {
            run.packets = take(bytes, 1);
            const int field = take(bytes, 3);
            run.bytes = field & (last_more_flag - 1);
            run.last_has_more = (field & last_more_flag) != 0;
            run.is_listed = (field & listed_flag) != 0;
        }
        run.ends_sealed = is_sealed && run.packets > 0 && !run.last_has_more;
    }
    if (version == 3) {
        const int field = take(bytes, 2);
        header.two_way = {field & TwoWay::max_symbols, field >> 14,
                          Bytes(bytes.begin(), bytes.begin() + TwoWay::control_bytes)};
    }
    return header;
}

void append_packet(Bytes& body, const FrameHeader::Entry& entry, const Packet& packet)
{
    const std::size_t start = body.size();
    body.insert(body.end(), packet.data.begin(), packet.data.end());
    append(body, packet.seal.value_or(0), entry.seal_bytes);
    const auto crc = packet_crc(entry, std::span(body).subspan(start));
    body.insert(body.end(), crc.begin(), crc.end());
}

std::optional<Packet> read_packet(std::span<const std::uint8_t> stream,
                                  const FrameHeader::Entry& entry)
{
    const auto covered = stream.first(entry.length + entry.seal_bytes);
    if (!std::ranges::equal(packet_crc(entry, covered),
                            stream.subspan(covered.size(), crc_bytes))) {
        return std::nullopt;
    }
    Packet packet{Bytes(covered.begin(), covered.begin() + entry.length), entry.more};
    if (auto seal = covered.last(entry.seal_bytes); !seal.empty()) {
        packet.seal = take(seal, seal_bytes);
    }
    return packet;
}

// A slot cannot grow. So a seal takes the place of the length, which the padding tells instead.
void append_slot(Bytes& body, const FrameHeader::Entry& entry, const Packet& packet, int slot_bytes)
{
    const int padding = slot_bytes - entry.length;
    if (!packet.seal) {
        append(body, slot_marker, 1);
        append_entry(body, entry);
        append_packet(body, entry, packet);
        body.resize(body.size() + padding);
        return;
    }
    append(body, sealed_slot_marker + std::min(padding, length_bytes), 1);
    append(body, entry.sequence, 3);
    append_packet(body, {entry.length, false, entry.sequence, seal_bytes}, packet);
    const int stated = padding < length_bytes ? 0 : length_bytes;
    body.resize(body.size() + padding - stated);
    append(body, entry.length, stated);
}

std::optional<Packet> read_slot(std::span<const std::uint8_t> stream, FrameHeader::Entry& entry)
{
    const int slot_bytes = count_of(stream) - slot_overhead_bytes;
    const int marker = take(stream, 1);
    if (const int padding = marker - sealed_slot_marker; marker == slot_marker) {
        entry = take_entry(stream);
    } else if (padding >= 0 && padding <= length_bytes) {
        auto end = stream.last(length_bytes);
        const int length = padding < length_bytes ? slot_bytes - padding : take(end, length_bytes);
        entry = {length, false, take(stream, 3), seal_bytes};
    } else {
        return std::nullopt;
    }
    return entry.length > 0 && entry.length <= slot_bytes ? read_packet(stream, entry)
                                                          : std::nullopt;
}

} // namespace gr::ngma

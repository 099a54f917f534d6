// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/packet_run.h"

#include "dsp/access/access.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int listed_bytes = 2;

int last_length(const FrameHeader::Run& run) { return run.bytes - (run.packets - 1) * run.length; }

int sequence_of(const FrameHeader::Run& run, int index)
{
    return (run.sequence + index) % FrameHeader::sequence_modulus;
}

int seal_bytes_of(const FrameHeader::Run& run, int index)
{
    return run.ends_sealed && index + 1 == run.packets ? seal_bytes : 0;
}

bool is_length(int bytes) { return bytes >= 1 && bytes <= max_packet_bytes; }

std::vector<FrameHeader::Entry> listed_entries(const FrameHeader::Run& run,
                                               std::span<const std::uint8_t>& message)
{
    std::vector<FrameHeader::Entry> entries;
    int total = 0;
    bool is_sound = true;
    for (int i = 0; i < run.packets; ++i) {
        const int field = take(message, listed_bytes);
        entries.push_back({field & ~more_flag, (field & more_flag) != 0, sequence_of(run, i)});
        total += entries.back().length;
        is_sound = is_sound && is_length(entries.back().length);
    }
    for (int i = 0; i < run.packets && !(is_sound && total == run.bytes); ++i) {
        entries[i].length =
            part_start(run.bytes, run.packets, i + 1) - part_start(run.bytes, run.packets, i);
        entries[i].more = i + 1 < run.packets ? run.more : run.last_has_more;
    }
    return entries;
}

} // namespace

FrameHeader::Run describe_run(const PacketRun& packets, int first_sequence)
{
    if (packets.empty()) {
        return {{.sequence = first_sequence}};
    }
    FrameHeader::Run run{{count_of(packets[0]->data), packets[0]->more, first_sequence}};
    run.packets = count_of(packets);
    run.last_has_more = packets.back()->more;
    for (const Packet* packet : std::span(packets).subspan(1)) {
        run.bytes += count_of(packet->data);
        run.is_listed =
            run.is_listed || (packet != packets.back() &&
                              (count_of(packet->data) != run.length || packet->more != run.more));
    }
    return run;
}

bool is_possible(const FrameHeader::Run& run)
{
    if (run.packets == 0) {
        return run.length == 0 && run.bytes == 0;
    }
    const bool can_share = run.bytes >= run.packets && run.bytes <= run.packets * max_packet_bytes;
    return is_length(run.length) && run.bytes <= max_frame_bytes &&
           (run.is_listed ? can_share : is_length(last_length(run)));
}

int message_bytes(const FrameHeader::Run& run)
{
    return run.bytes + run.packets * (crc_bytes + (run.is_listed ? listed_bytes : 0)) +
           seal_bytes_of(run, run.packets - 1);
}

void append_run(Bytes& body, const FrameHeader::Run& run, const PacketRun& packets)
{
    for (int i = 0; i < run.packets && run.is_listed; ++i) {
        append(body, count_of(packets[i]->data) | (packets[i]->more ? more_flag : 0), listed_bytes);
    }
    for (int i = 0; i < run.packets; ++i) {
        const Packet& packet = *packets[i];
        append_packet(
            body, {count_of(packet.data), packet.more, sequence_of(run, i), seal_bytes_of(run, i)},
            packet);
    }
}

void list_entry(const FrameHeader::Run& run, int packet, const FrameHeader::Entry& entry,
                std::span<std::uint8_t> message)
{
    if (run.is_listed) {
        Bytes field;
        append(field, entry.length | (entry.more ? more_flag : 0), listed_bytes);
        std::ranges::copy(field, nth(message, packet, listed_bytes).begin());
    }
}

std::vector<PlacedPacket> split_run(const FrameHeader::Run& run,
                                    std::span<const std::uint8_t> message)
{
    std::vector<FrameHeader::Entry> entries;
    if (run.is_listed) {
        entries = listed_entries(run, message);
    }
    for (int i = count_of(entries); i < run.packets; ++i) {
        const bool is_last = i + 1 == run.packets;
        entries.push_back({is_last ? last_length(run) : run.length,
                           is_last ? run.last_has_more : run.more, sequence_of(run, i)});
    }
    std::vector<PlacedPacket> packets;
    for (FrameHeader::Entry& entry : entries) {
        entry.seal_bytes = seal_bytes_of(run, count_of(packets));
        packets.push_back({entry, message.first(entry.length + entry.seal_bytes + crc_bytes)});
        message = message.subspan(packets.back().bytes.size());
    }
    return packets;
}

} // namespace gr::ngma

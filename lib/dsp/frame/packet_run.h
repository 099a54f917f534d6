// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/header.h"

#include <gnuradio/ngma/packet.h>

// One user's packets in a frame make its message: a list of their lengths, unless the header says
// enough, and then each packet with its CRC.
namespace gr::ngma {

//! The most bytes that one user's packets may have together.
inline constexpr int max_frame_bytes = 1 << 16;

using PacketRun = std::vector<const Packet*>;

FrameHeader::Run describe_run(const PacketRun& packets, int first_sequence);

//! Whether packets could have these sizes.
bool is_possible(const FrameHeader::Run& run);

int message_bytes(const FrameHeader::Run& run);
void append_run(Bytes& body, const FrameHeader::Run& run, const PacketRun& packets);

struct PlacedPacket {
    FrameHeader::Entry entry;
    std::span<const std::uint8_t> bytes; //!< With any seal, and the CRC.
};
//! Where the list is damaged, the packets are taken to be alike, and so fail their CRCs.
std::vector<PlacedPacket> split_run(const FrameHeader::Run& run,
                                    std::span<const std::uint8_t> message);

//! Writes one packet's entry into a message's list of lengths, if it has one.
void list_entry(const FrameHeader::Run& run, int packet, const FrameHeader::Entry& entry,
                std::span<std::uint8_t> message);

} // namespace gr::ngma

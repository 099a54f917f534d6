// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/signal.h"
#include "dsp/support/wire.h"

#include <gnuradio/ngma/packet.h>

#include <optional>

// docs/frame-format.md is the specification.
namespace gr::ngma {

inline constexpr int more_flag = 0x8000; //!< Beside a length, in two bytes.
inline constexpr int seal_bytes = 2;
inline constexpr int slot_overhead_bytes = 6 + crc_bytes;

struct FrameHeader {
    static constexpr int max_packets = 255; //!< Of each user, in a lean frame.
    static constexpr int sequence_modulus = 1 << 24;

    struct Entry {
        int length = 0; //!< In bytes; 0 for a silent user.
        bool more = false;
        int sequence = 0;
        int seal_bytes = 0; //!< Those between its data and its CRC.
    };

    //! A user's packets in a frame. Their sequence numbers follow each other.
    struct Run : Entry {
        int packets = length > 0 ? 1 : 0;
        int bytes = length;
        bool last_has_more = more;
        //! If not, all but the last are like the first, which is the entry.
        bool is_listed = false;
        bool ends_sealed = false; //!< A seal follows the last one's data.
    };

    //! Version 3. Its one entry is a block, of which the frame holds as many bits as it has room
    //! for.
    struct TwoWay {
        static constexpr int max_symbols = (1 << 14) - 1;
        static constexpr int control_bytes = 13;

        int symbols = 0;
        int redundancy_version = 0;
        Bytes control; //!< The protocol's own.
    };

    FrameChoice choice;
    std::vector<Run> users;
    bool is_lean = false; //!< From version 2 on, a header lies among the payload.
    std::optional<TwoWay> two_way{};

    //! That of its layout. Where a run ends sealed, the number that is sent is higher by 3.
    int version() const { return 1 + (is_lean ? 1 : 0) + (two_way ? 1 : 0); }

    //! \param field_bytes of the access scheme's own
    static int size_in_bytes(int users, int field_bytes, int version);
    Bytes to_bytes() const;

    //! Nothing if the size, the CRC or the version is wrong.
    static std::optional<FrameHeader> from_bytes(std::span<const std::uint8_t> bytes, int users,
                                                 int field_bytes);
};

//! A packet and its CRC, which covers the header's entry too, so that no payload can pass under
//! another frame's header.
void append_packet(Bytes& body, const FrameHeader::Entry& entry, const Packet& packet);
//! Its data and its seal, if the CRC holds.
std::optional<Packet> read_packet(std::span<const std::uint8_t> stream,
                                  const FrameHeader::Entry& entry);

//! An uplink's packet brings its own version and entry, and is padded to the slot.
void append_slot(Bytes& body, const FrameHeader::Entry& entry, const Packet& packet,
                 int slot_bytes);
//! Sets the entry too.
std::optional<Packet> read_slot(std::span<const std::uint8_t> stream, FrameHeader::Entry& entry);

} // namespace gr::ngma

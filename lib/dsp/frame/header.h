// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/signal.h"
#include "dsp/support/wire.h"

#include <optional>

// docs/frame-format.md is the specification.
namespace gr::ngma {

inline constexpr int slot_overhead_bytes = 6 + crc_bytes;

struct FrameHeader {
    static constexpr int version = 1;
    static constexpr int sequence_modulus = 1 << 24;

    struct Entry {
        int length = 0; //!< In bytes; 0 for a silent user.
        bool more = false;
        int sequence = 0;
    };

    FrameChoice choice;
    std::vector<Entry> users;

    //! \param field_bytes of the access scheme's own
    static int size_in_bytes(int users, int field_bytes);
    Bytes to_bytes() const;

    //! Nothing if the size, the CRC or the version is wrong.
    static std::optional<FrameHeader> from_bytes(std::span<const std::uint8_t> bytes, int users,
                                                 int field_bytes);
};

//! A packet and its CRC, which covers the header's entry too, so that no payload can pass under
//! another frame's header.
void append_packet(Bytes& body, const FrameHeader::Entry& entry,
                   std::span<const std::uint8_t> data);
std::optional<Bytes> read_packet(std::span<const std::uint8_t> stream,
                                 const FrameHeader::Entry& entry);

//! An uplink's packet brings its own version and entry, and is padded to the slot.
void append_slot(Bytes& body, const FrameHeader::Entry& entry, std::span<const std::uint8_t> data,
                 int slot_bytes);
//! Sets the entry too.
std::optional<Bytes> read_slot(std::span<const std::uint8_t> stream, FrameHeader::Entry& entry);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/access.h"
#include "dsp/frame/framing.h"
#include "dsp/frame/header.h"
#include "dsp/frame/section.h"

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/packet.h>

#include <limits>

namespace gr::ngma {

inline constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

struct Measurement {
    double snr_db = unmeasured;
    double cfo_hz = unmeasured;
};

//! A header that suits a link, and the payload that it describes.
class FrameFormat
{
public:
    static void check_packet_size(const LinkConfig& config, std::size_t bytes);
    //! Refuses what for_packets() would.
    static void check_packets(const LinkConfig& config, std::span<const Packet> packets);

    //! Whether these rounds are few and small enough to share a frame.
    static bool can_share(const LinkConfig& config, std::span<const Packet> packets);

    //! The largest packet from each user: what a receiver expects of every slot.
    static FrameFormat for_slot(const LinkConfig& config);
    //! The header for one packet from each of this transmitter's users, at the modulation and rate
    //! of the packets, or else of the link. A lean frame takes several such rounds.
    //! \param sequences of each user's first packet
    static FrameFormat for_packets(const LinkConfig& config, std::span<const Packet> packets,
                                   std::span<const int> sequences);

    //! Nothing if the bytes are no header, or describe a frame that this link cannot carry.
    static std::optional<FrameFormat> parse(const LinkConfig& config,
                                            std::span<const std::uint8_t> header);

    const FrameHeader& header() const { return d_header; }
    const Section& payload() const { return d_payload; }
    //! A transmitter may fill a slot with nothing.
    bool is_silent() const { return d_slot_bytes > 0 && d_header.users[d_first_user].length == 0; }
    int sounded_ports() const { return d_payload.signal->sounded_ports(); }
    int symbols() const { return d_payload.end_symbol() + (sounded_ports() > 0 ? 1 : 0); }

    //! Each user's packet and its CRC, arranged as the signal's streams.
    Bytes pack(std::span<const Packet> packets) const;

    //! The packets that the header announces, each checked against its CRC.
    //! In a slot only a packet itself says that it was sent, so none is listed as failed.
    //! Nor is one that the signal does not let reach this receiver.
    //! \param measured for each transmitter, if known
    std::vector<ReceivedPacket> unpack(std::span<const std::uint8_t> body,
                                       std::span<const Measurement> measured = {}) const;
    //! Whether a packet failed, or in a slot, whether a user has none.
    bool may_lack_packets(std::span<const std::uint8_t> body) const;
    //! The body, with its failed packets replaced by those that are right in another try's.
    Bytes mended(std::span<const std::uint8_t> body, std::span<const std::uint8_t> other) const;

    //! Each user's bytes as they were decided, whether or not their CRC holds.
    std::vector<Bytes> decided(std::span<const std::uint8_t> body) const;

private:
    FrameFormat(const LinkConfig& config, FrameHeader header, std::shared_ptr<const Signal> signal);

    FrameHeader d_header;
    std::vector<int> d_message_bytes; // By user.
    Section d_payload;
    int d_first_user;
    int d_slot_bytes; // 0 where frames have headers.
};

//! The size that still fits a frame at the link's modulation and rate.
int largest_packet(const LinkConfig& config);

//! How many of this size each user gets into a frame, if enough are waiting.
int packets_in_a_frame(const LinkConfig& config, int packet_bytes);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/header.h"
#include "dsp/frame/section.h"
#include "dsp/qam/qam.h"

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/packet.h>

#include <limits>

namespace gr::ngma {

inline constexpr int max_packet_bytes = 4096;
inline constexpr double min_code_rate = 0.2;
inline constexpr double max_code_rate = 0.9;
inline constexpr double unmeasured = std::numeric_limits<double>::quiet_NaN();

struct Measurement {
    double snr_db = unmeasured;
    double cfo_hz = unmeasured;
};

//! An uplink's has no symbols.
Section header_section(const LinkConfig& config);
//! The header's number for the link's own modulation.
int modulation_of(const LinkConfig& config);
//! For the single stages that know of one channel only.
void refuse_uplink(const LinkConfig& config);

//! A header that suits a link, and the payload that it describes.
class FrameFormat
{
public:
    static void check_packet_size(const LinkConfig& config, std::size_t bytes);
    static void check_packets(const LinkConfig& config, std::span<const Packet> packets);

    //! The largest packet from each user: what an uplink's receiver expects of every frame.
    static FrameFormat for_slot(const LinkConfig& config);
    //! The header for one packet from each of this transmitter's users, at the link's modulation
    //! and rate.
    static FrameFormat for_packets(const LinkConfig& config, std::span<const Packet> packets,
                                   std::span<const int> sequences);

    //! Nothing if the bytes are no header, or describe a frame that this link cannot carry.
    static std::optional<FrameFormat> parse(const LinkConfig& config,
                                            std::span<const std::uint8_t> header);

    const FrameHeader& header() const { return d_header; }
    const Section& payload() const { return d_payload; }
    //! An uplink's transmitter may fill a slot with nothing.
    bool is_silent() const { return d_slot_bytes > 0 && d_header.users[d_first_user].length == 0; }
    int symbols() const { return d_payload.end_symbol(); }

    //! Each user's packet and its CRC, one after another; for RSMA, split into its streams.
    Bytes pack(std::span<const Packet> packets) const;

    //! The packets that the header announces, each checked against its CRC.
    //! In an uplink only a packet itself says that it was sent, so none is listed as failed.
    //! Of precoded RSMA, only the link's own user's is listed.
    //! \param measured for each transmitter, if known
    std::vector<ReceivedPacket> unpack(std::span<const std::uint8_t> body,
                                       std::span<const Measurement> measured = {}) const;

private:
    FrameFormat(const LinkConfig& config, FrameHeader header);

    FrameHeader d_header;
    std::vector<int> d_message_bytes; // By user.
    Section d_payload;
    int d_first_user;
    int d_slot_bytes; // 0, but for an uplink.
};

//! The size that still fits a frame at the link's modulation and rate.
int largest_packet(const LinkConfig& config);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/radio_time.h>
#include <gnuradio/ngma/types.h>

#include <optional>
#include <string>

namespace gr::ngma {

struct Packet {
    Bytes data;        //!< Empty for a user who has nothing to send in this frame.
    bool more = false; //!< Tells the receiver that this packet is not the last of its message.
    std::optional<RadioTime> tx_time{}; //!< When its burst starts; a frame takes its earliest.
    // In place of the link's, for this packet's frame. The first packet that gives one decides.
    std::optional<std::string> modulation{};
    std::optional<double> code_rate{};
    //! For a framer: its sequence number, from which its user's later packets count on.
    std::optional<int> sequence{};
    //! The library's own: on a message's last packet, the check of docs/frame-format.md over all.
    std::optional<std::uint16_t> seal{};
};

//! A packet that a frame's header announced.
struct ReceivedPacket {
    int user = 0;
    int sequence = 0;
    int length = 0;
    bool more = false;
    bool ok = false; //!< Whether the CRC held. If not, `data` is empty.
    Bytes data;
    double snr_db = 0;
    double cfo_hz = 0;
    std::optional<RadioTime> rx_time{};  //!< When its burst started, if the samples had a time.
    std::optional<std::uint16_t> seal{}; //!< The library's own, as in Packet.
};

} // namespace gr::ngma

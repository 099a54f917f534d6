// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/packet.h>
#include <gnuradio/ngma/stage.h>

namespace gr::ngma {

//! Packets in; tagged frames of bytes out, with one packet from each user who has one.
//! A lean frame takes the further PDUs that are waiting too.
//!
//! PDUs arrive on "in0", "in1", ... by user, or on "in" with the user in their metadata.
//! A frame leaves when every user has a packet, or 10 ms after its first one came.
//! A tx_time in the metadata becomes a tag on the burst.
//! Receivers' reports on "port_channel" steer the precoders of the frames that follow.
class framer : public stage
{
public:
    using sptr = std::shared_ptr<framer>;
    static sptr make(const LinkConfig& config);

    //! Queues one frame: a packet of each user, or for a lean one several such rounds.
    //! Unlike a message this waits for room, and returns false if none came.
    virtual bool send(const std::vector<Packet>& packets, double timeout_s) = 0;

    //! Ends the stream after what is queued.
    virtual void close() = 0;

protected:
    using stage::stage;
};

} // namespace gr::ngma

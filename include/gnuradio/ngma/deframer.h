// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/packet.h>
#include <gnuradio/ngma/stage.h>

#include <optional>

namespace gr::ngma {

//! Tagged frames of bytes in; each packet whose CRC holds out, as a PDU on "out" and on its user's
//! "out0", "out1", ... The metadata holds user, sequence, more, snr_db, cfo_hz and, from a radio,
//! rx_time.
class deframer : public stage
{
public:
    using sptr = std::shared_ptr<deframer>;

    //! \param collect also keep the packets for receive(), and hold the flowgraph up until then
    static sptr make(const LinkConfig& config, bool collect);

    //! The packets so far, failed ones included: an empty list after the timeout,
    //! and nothing once the flowgraph has stopped and all were taken.
    virtual std::optional<std::vector<ReceivedPacket>> receive(double timeout_s) = 0;

    //! By user. Packets of frames that were missed whole are in neither count.
    virtual std::vector<std::uint64_t> packets_ok() const = 0;
    virtual std::vector<std::uint64_t> packets_failed() const = 0;

protected:
    using stage::stage;
};

} // namespace gr::ngma

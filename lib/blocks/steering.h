// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/format.h"

#include <pmt/pmt.h>

#include <set>

namespace gr::ngma {

//! A transmitter's precoders, as they follow the receivers' reports of the ports' channel.
class Steering
{
public:
    explicit Steering(const LinkConfig& config);

    //! A PDU of one user's row, with its "user"; or without one, of all rows. Refuses anything
    //! else.
    void take(const pmt::pmt_t& report);

    //! The link that frames these packets. While a sounding link waits for a user's first report,
    //! that one has whole packets on the common stream, which needs no precoders.
    const LinkConfig& link_for(std::span<const Packet> packets) const;

    //! Adds the "weights" to a frame's description, once there has been a report.
    pmt::pmt_t described(const pmt::pmt_t& description) const;

private:
    LinkConfig d_config;
    Matrix d_channel;
    std::optional<LinkConfig> d_all_common;
    std::set<std::size_t> d_reported;
    pmt::pmt_t d_weights;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>

#include <pmt/pmt.h>

namespace gr::ngma {

//! A transmitter's precoders, as they follow the receivers' reports of the ports' channel.
class Steering
{
public:
    explicit Steering(const LinkConfig& config);

    //! A PDU of one user's row, with its "user"; or without one, of all rows. Refuses anything
    //! else.
    void take(const pmt::pmt_t& report);

    //! Adds the "weights" to a frame's description, once there has been a report.
    pmt::pmt_t described(const pmt::pmt_t& description) const;

private:
    LinkConfig d_config;
    Matrix d_channel;
    pmt::pmt_t d_weights;
};

} // namespace gr::ngma

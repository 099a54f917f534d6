// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/channel_settings.h>
#include <gnuradio/ngma/stage.h>

#include <functional>

namespace gr::ngma {

//! Samples in; the same out, after multipath, Doppler, noise and a receiver's faults.
//! It has an input for each port, and an output for each antenna.
//!
//! The message port "settings" takes a dictionary, or one pair of name and value.
//! The port "taps" gives a PDU of the true taps, with the sample that they are for as "offset".
//! At each "tx_sob" tag, the settings' burst_gap_s passes.
class channel_emulator : public stage
{
public:
    using sptr = std::shared_ptr<channel_emulator>;

    //! \param taps_interval publish the taps once in this many input samples; 0 for never
    static sptr make(const ChannelSettings& settings, int taps_interval);

    virtual ChannelSettings settings() const = 0;

    //! Changes the settings while the flowgraph runs. Bad ones are refused whole.
    virtual void update(const std::function<void(ChannelSettings&)>& change) = 0;

protected:
    using stage::stage;
};

} // namespace gr::ngma

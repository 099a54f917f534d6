// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/receive/channel_tracker.h"

namespace gr::ngma {

//! What the receiver saw in one frame, for people to look at.
struct Examination {
    //! The taps are kept once in this many samples.
    int tap_stride = 1;

    int passes = 0;
    std::vector<float> llr; //!< The detector's, in its last pass.
    Samples sent;           //!< [transmitter][symbol][sample], as far as the decoder knows it.
    Samples taps;           //!< [antenna][transmitter][instant][tap]
    //! [transmitter][symbol][data cell]: each transmitter's, equalised once without the others.
    Samples cells;
    //! The power of those cells' errors over that of the cells that were sent.
    double error_ratio = 0;

    //! Fills in the last four from a channel that has been fitted.
    void look_at(ChannelTracker& channel, std::span<const Sent> known, int symbols);
};

} // namespace gr::ngma

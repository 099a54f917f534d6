// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rsma/rsma_grid.h"

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

struct RsmaPlan {
    RateSplit split;
    Matrix precoders;                   //!< [stream][port]
    std::vector<double> received_power; //!< By user, through port_channel, for unit power sent.
    double bits_per_cell = 0;           //!< Of information, for all users, in a payload symbol.
    std::string warning;                //!< Why it will not decode, or empty.
};

//! Chooses what the settings leave open, for the most throughput that the receiver can decode.
RsmaPlan plan_rate_split(const RsmaGrid& grid, const LinkSettings& settings);

} // namespace gr::ngma

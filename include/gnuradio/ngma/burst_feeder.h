// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/stage.h>

namespace gr::ngma {

inline constexpr double default_lead_in_s = 600e-6;
inline constexpr double max_lead_in_s = 0.1;
//! A LimeSDR's.
inline constexpr int longest_driver_queue = 4194304 + 65280;

//! A transmitter's bursts in, on each of its ports; the same out, as a radio needs them.
//!
//! A burst leaves in one piece, so that the radio cannot run dry within it. Zeros go before it,
//! during which the amplifier settles, and its tx_time moves ahead by as much.
class burst_feeder : public stage
{
public:
    using sptr = std::shared_ptr<burst_feeder>;

    //! \param continuous for a radio or a sound card that knows no bursts. Zeros then fill the
    //!                   gaps, and push the last burst through its driver's queue. The lead-in
    //!                   comes only once.
    static sptr make(const LinkConfig& config, double lead_in_s = default_lead_in_s,
                     bool continuous = false);
    //! \param queue_samples the most that the driver holds. Without it, the longest queue of any
    //!                      known radio is assumed, or at a sound card's rates a second
    static sptr make(const LinkConfig& config, double lead_in_s, bool continuous,
                     std::optional<double> queue_samples);

protected:
    using stage::stage;
};

} // namespace gr::ngma

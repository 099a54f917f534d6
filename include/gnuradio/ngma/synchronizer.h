// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/stage.h>
#include <gnuradio/ngma/sync_counts.h>

namespace gr::ngma {

//! Samples in; tagged frames out, at the symbol rate, with carrier and clock offsets removed.
//! It has an input for each antenna, and as many outputs: their mixtures against interference.
class synchronizer : public stage
{
public:
    using sptr = std::shared_ptr<synchronizer>;
    static sptr make(const LinkConfig& config, double false_alarm_probability);
    //! \param live the input cannot wait. While over 0.1 s of it does, frames are tagged "hurry",
    //!             and the receiver gives up on them sooner
    static sptr make(const LinkConfig& config, double false_alarm_probability, bool live);

    virtual SyncCounts counts() const = 0;

protected:
    using stage::stage;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/cooperation.h>
#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/stage.h>

// The stages between synchroniser and deframer: the iterative receiver, or the single stages
// that make one pass of it with the equalizer.
namespace gr::ngma {

//! A synchronised frame in, its packets' bytes out. Soft symbols refine the channel estimate.
//! Up to ten times a second, the ports "cells" and "delay_doppler" give a PDU for a display.
class iterative_receiver : public stage
{
public:
    using sptr = std::shared_ptr<iterative_receiver>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! The iterative receiver, in consensus with others of the same downlink. Its beliefs leave on the
//! message port "beliefs", and theirs arrive on "neighbours".
class cooperative_receiver : public stage
{
public:
    using sptr = std::shared_ptr<cooperative_receiver>;
    static sptr make(const LinkConfig& config, const Cooperation& cooperation);

    virtual CooperationCounts counts() const = 0;

protected:
    using stage::stage;
};

//! A synchronised frame in; for each sample: itself without the pilot, its taps and its noise.
class channel_estimator : public stage
{
public:
    using sptr = std::shared_ptr<channel_estimator>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! A frame's equalised cells and their variances in, the payload's LLRs out.
class frame_demapper : public stage
{
public:
    using sptr = std::shared_ptr<frame_demapper>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! A frame's LLRs in, its packets' bytes out.
class frame_decoder : public stage
{
public:
    using sptr = std::shared_ptr<frame_decoder>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

} // namespace gr::ngma

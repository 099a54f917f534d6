// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/stage.h>

// The stages from the framer to the antenna, but for the modulator.
namespace gr::ngma {

//! A frame's packets in; each user's coded, interleaved and scrambled bits out.
class frame_encoder : public stage
{
public:
    using sptr = std::shared_ptr<frame_encoder>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! A frame's coded bits in; the cells of its symbols out, with header, pilots and guards.
class frame_mapper : public stage
{
public:
    using sptr = std::shared_ptr<frame_mapper>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! A frame's modulated symbols in; a burst out, tagged packet_len, tx_sob and tx_eob.
class burst_shaper : public stage
{
public:
    using sptr = std::shared_ptr<burst_shaper>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>
#include <gnuradio/ngma/stage.h>

// A stream's port carries a vector of its points for each symbol. The common stream comes first.
namespace gr::ngma {

//! The streams' points in; the cells of the link's port out, with the pilot.
class rsma_combiner : public stage
{
public:
    using sptr = std::shared_ptr<rsma_combiner>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

//! Equalised cells in; the streams' points out, each with the other layer as interference.
class rsma_splitter : public stage
{
public:
    using sptr = std::shared_ptr<rsma_splitter>;
    static sptr make(const LinkConfig& config);

protected:
    using stage::stage;
};

} // namespace gr::ngma

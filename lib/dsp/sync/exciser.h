// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sync/damage.h"
#include "dsp/sync/narrowband_finder.h"

namespace gr::ngma {

//! Takes DC and narrowband interference out of a stream.
//!
//! Filtering holds samples back by up to a stretch, and costs time. So a clean stream passes at
//! once, and is only watched. The filter starts when something stands out, and stays on long after.
class Exciser
{
public:
    explicit Exciser(const LinkConfig& config);

    //! Appends to `out` the samples that are ready, or with `ended` all.
    void push(std::span<const Sample> samples, bool ended, Samples& out, Damage& damage);

    //! How many samples had something taken out by the filter.
    std::uint64_t filtered() const { return d_filtered; }

private:
    //! Half a stretch: 0 is the oldest of the three that are kept, and 2 the one being filled.
    std::span<Sample> hops(std::size_t first, std::size_t count)
    {
        return std::span(d_recent).subspan(first * d_hop, count * d_hop);
    }
    void end_hop(Samples& out, Damage& damage);
    int watch();
    bool follow_dc(const NarrowbandFinder::Finding& found);
    void filter(std::size_t first_hop, Samples& out, Damage& damage);
    void release(Samples& out);

    NarrowbandFinder d_finder;
    std::size_t d_hop;
    Samples d_recent;
    std::size_t d_filled = 0; // Of the latest hop.
    std::size_t d_held = 0;   // The latest samples, which have not been passed on.
    std::int64_t d_taken = 0;
    std::int64_t d_hops = 0;
    std::int64_t d_next_look = 2; // Both in hops.
    std::int64_t d_filters_until = 0;
    Sample d_dc;
    float d_recent_dc_steps = 0;
    bool d_was_suspect = false;
    Samples d_interference;
    Samples d_overlap; // What the last stretch found in its second half.
    float d_overlap_damage = 0;
    std::uint64_t d_filtered = 0;
};

} // namespace gr::ngma

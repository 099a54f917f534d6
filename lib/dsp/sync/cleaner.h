// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sync/click_blanker.h"
#include "dsp/sync/exciser.h"

#include <gnuradio/ngma/sync_counts.h>

#include <deque>

namespace gr::ngma {

//! Whether the link's receiver cleans its input.
bool cleans_input(const LinkConfig& config);

//! Takes clicks, DC and narrowband interference out of each antenna's samples. No sample is added
//! or dropped, and each decision falls at a fixed place in the stream.
class Cleaner
{
public:
    explicit Cleaner(const LinkConfig& config);

    //! NaN, infinity and absurdly large values become zeros, even where nothing else is cleaned.
    //! \param samples as many of each antenna, or none with `ended`, which lets the last ones out
    //! \returns as many clean ones of each antenna, which last until the next call
    std::span<const std::span<const Sample>> push(std::span<const std::span<const Sample>> samples,
                                                  bool ended = false);

    //! Summed over the antennas.
    Damage& damage() { return d_damage; }

    void write_counts(SyncCounts& counts) const;

private:
    struct Stages {
        explicit Stages(const LinkConfig& config) : blanker(config), exciser(config) {}

        ClickBlanker blanker;
        Exciser exciser;
    };

    std::deque<Stages> d_stages;
    Damage d_damage;
    Samples d_finite;
    Samples d_blanked;
    std::vector<Samples> d_clean;
    std::vector<std::span<const Sample>> d_given;
};

} // namespace gr::ngma

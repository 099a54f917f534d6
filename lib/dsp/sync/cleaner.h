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

    //! The same stretch of each antenna's stream, before and after cleaning.
    struct Output {
        std::vector<std::span<const Sample>> plain;
        std::vector<std::span<const Sample>> clean;
        bool is_changed = false;
    };

    //! NaN, infinity and absurdly large values become zeros, even where nothing else is cleaned.
    //! \param samples as many of each antenna, or none with `ended`, which lets the last ones out
    //! \returns the samples that are ready, which last until the next call
    const Output& push(std::span<const std::span<const Sample>> samples, bool ended = false);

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
    Samples d_blanked;
    std::vector<Samples> d_plain;
    std::vector<Samples> d_clean;
    Output d_given;
};

} // namespace gr::ngma

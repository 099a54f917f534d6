// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sync/damage.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! Puts zeros in place of samples that are far above the level both before and after them.
//!
//! A burst that starts from silence looks like a click at first. So samples are held back from one
//! that is too loud until enough have followed to tell, and never otherwise.
class ClickBlanker
{
public:
    explicit ClickBlanker(const LinkConfig& config);

    //! Appends to `out` the samples that can be judged, or with `ended` all.
    void push(std::span<const Sample> samples, bool ended, Samples& out, Damage& damage);

    std::uint64_t blanked() const { return d_blanked; }

private:
    std::size_t pass(std::span<const Sample> samples, bool ended, Samples& out, Damage& damage);
    float level_of(std::span<const Sample> samples);
    void follow_level(std::span<const Sample> samples);

    float d_loudest; // Over the level: what the link's own signal stays under.
    std::size_t d_block;
    float d_decay; // Of the level, in a block.
    float d_level = 0;
    std::int64_t d_position = 0;
    std::uint64_t d_blanked = 0;
    Samples d_held;
    Samples d_unfinished_block;
    std::vector<float> d_powers;
};

} // namespace gr::ngma

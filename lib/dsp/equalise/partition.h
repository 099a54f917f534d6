// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"
#include "dsp/support/simd_targets.h"

#include <array>

namespace gr::ngma {

//! The samples of one symbol that one lane solves for.
struct Stretch {
    int symbol;
    int start;
    int end;
};

//! Each symbol is solved in `parts` stretches, with `overlap` more samples on either side.
struct Partition {
    int symbols;
    int n;
    int parts;
    int overlap;

    //! Fills the lanes at the least cost.
    static Partition cheapest(int symbols, int n, int overlap)
    {
        // Longer stretches than this would leave the cache.
        constexpr int max_stretch = 256;
        const int fewest = divide_up(n, max_stretch);
        Partition best{symbols, n, fewest, overlap};
        for (int parts = fewest + 1; parts < std::min(fewest + max_float_lanes, n); ++parts) {
            const Partition trial{symbols, n, parts, overlap};
            best = trial.cost() < best.cost() ? trial : best;
        }
        return best;
    }

    int count() const { return symbols * parts; }
    int length() const { return divide_up(n, parts) + 2 * overlap; }
    std::int64_t cost() const
    {
        return std::int64_t{divide_up(count(), max_float_lanes)} * length();
    }

    //! A stretch for each lane, from the `first` on. Spare lanes repeat the last.
    std::array<Stretch, max_float_lanes> batch(int first) const
    {
        std::array<Stretch, max_float_lanes> stretches{};
        for (int lane = 0; lane < max_float_lanes; ++lane) {
            const int index = std::min(first + lane, count() - 1);
            stretches[lane] = {index / parts, part_start(n, parts, index % parts),
                               part_start(n, parts, index % parts + 1)};
        }
        return stretches;
    }
};

} // namespace gr::ngma

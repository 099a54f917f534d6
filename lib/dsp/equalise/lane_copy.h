// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/simd_targets.h"

#include <gnuradio/ngma/types.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace gr::ngma {

//! Where one SIMD lane reads: a row of a symbol's n samples, from `start` on and round again.
struct LaneSource {
    const Sample* row;
    int start;
};
using LaneSources = std::array<LaneSource, max_float_lanes>;

//! to[i * stride + lane] = row[offset + (start + i) mod n], for i from `first` to below `end`.
inline void copy_to_lanes(const LaneSources& sources, std::ptrdiff_t offset, int n, int first,
                          int end, Sample* to, std::ptrdiff_t stride)
{
    while (first < end) {
        // As far as no lane wraps, so that the inner loop has no test in it.
        std::array<const Sample*, max_float_lanes> from{};
        int count = end - first;
        for (int lane = 0; lane < max_float_lanes; ++lane) {
            const int t = (sources[lane].start + first) % n;
            from[lane] = sources[lane].row + offset + t;
            count = std::min(count, n - t);
        }
        Sample* out = to + first * stride;
        for (int i = 0; i < count; ++i, out += stride) {
            // A copy of eight bytes is one move, where a complex number's would be two.
            for (int lane = 0; lane < max_float_lanes; ++lane) {
                std::memcpy(out + lane, from[lane] + i, sizeof(Sample));
            }
        }
        first += count;
    }
}

} // namespace gr::ngma

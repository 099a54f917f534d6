// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"

#include <array>

//! Nine copies of one segment, some negated. The sign changes sum to zero, so a tone or DC
//! cancels in the detector, while every echo of the preamble adds up.
namespace gr::ngma::preamble {

inline constexpr int segment_length = 32;
inline constexpr std::array signs{1, 1, -1, 1, -1, -1, -1, 1, 1};
inline constexpr int segments = count_of(signs);
inline constexpr int length = segments * segment_length;

//! The sign of segment i + 1 against segment i.
constexpr int change(int i) { return signs[i] * signs[i + 1]; }

//! 8-PSK, found by a search for low correlation with its own shifts in time and in frequency.
inline const Samples& segment()
{
    static const Samples samples = [] {
        constexpr std::array<int, segment_length> eighths{2, 5, 1, 5, 6, 1, 5, 2, 1, 5, 0,
                                                          6, 3, 4, 1, 6, 0, 7, 2, 3, 6, 5,
                                                          3, 2, 7, 0, 1, 0, 7, 0, 0, 0};
        Samples values;
        for (const int eighth : eighths) {
            values.emplace_back(phasor(eighth / 8.0));
        }
        return values;
    }();
    return samples;
}

//! The whole preamble: each copy of the segment, times its sign.
inline const Samples& symbols()
{
    static const Samples samples = [] {
        Samples values;
        for (const int sign : signs) {
            for (const Sample sample : segment()) {
                values.push_back(static_cast<float>(sign) * sample);
            }
        }
        return values;
    }();
    return samples;
}

} // namespace gr::ngma::preamble

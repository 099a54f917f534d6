// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"

#include <algorithm>
#include <array>

namespace gr::ngma {

inline constexpr int max_antennas = 4;

//! [output][input]
using AntennaMatrix = std::array<std::array<Sample, max_antennas>, max_antennas>;

//! Replaces each row of samples, [antenna][sample], by its mixture of all rows.
inline void mix_antennas(const AntennaMatrix& weights, int antennas, std::span<Sample> rows)
{
    const std::size_t count = rows.size() / antennas;
    thread_local Samples inputs;
    inputs.assign(rows.begin(), rows.end());
    std::ranges::fill(rows, Sample());
    for (int output = 0; output < antennas; ++output) {
        for (int input = 0; input < antennas; ++input) {
            const Sample weight = weights[output][input];
            for (std::size_t t = 0; t < count && weight != Sample(); ++t) {
                rows[output * count + t] += weight * inputs[input * count + t];
            }
        }
    }
}

} // namespace gr::ngma

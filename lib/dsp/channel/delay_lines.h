// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/fractional_delay.h"

namespace gr::ngma {

//! Spreads paths at any delays over the neighbouring taps.
class DelayLines
{
public:
    static constexpr int max_delay_samples = 4096;

    DelayLines() = default;
    //! \param centres each path's place among the taps. A path of no delay is at delay_half_width
    explicit DelayLines(std::span<const double> centres);

    //! Delays, in samples, of the taps that are not always zero.
    const std::vector<int>& delays() const { return d_delays; }

    //! Adds one path to the taps at delays().
    void add(std::size_t path, Sample gain, std::span<Sample> taps) const
    {
        const Line& line = d_lines[path];
        for (std::size_t i = 0; i < line.weights.size(); ++i) {
            taps[line.first_tap + i] += gain * line.weights[i];
        }
    }

private:
    struct Line {
        std::size_t first_tap;
        std::vector<float> weights;
    };

    std::vector<Line> d_lines;
    std::vector<int> d_delays;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/delay_lines.h"

#include <set>

namespace gr::ngma {

DelayLines::DelayLines(std::span<const double> centres)
{
    std::set<int> used;
    for (const double centre : centres) {
        Line line{0, {}};
        for (int tap = static_cast<int>(centre) - delay_half_width; tap < centre + delay_half_width;
             ++tap) {
            if (const double weight = delay_response(tap - centre); weight != 0) {
                line.first_tap = tap - line.weights.size();
                line.weights.push_back(static_cast<float>(weight));
                used.insert(tap);
            }
        }
        d_lines.push_back(std::move(line));
    }
    // Each line's first delay becomes its place among those in use.
    d_delays.assign(used.begin(), used.end());
    for (Line& line : d_lines) {
        line.first_tap = std::distance(used.begin(), used.find(static_cast<int>(line.first_tap)));
    }
}

} // namespace gr::ngma

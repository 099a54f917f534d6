// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/damage.h"

#include <algorithm>

namespace gr::ngma {

void Damage::add_to(std::span<float> symbols, double position, double length) const
{
    for (const Stretch& stretch : d_stretches) {
        const double start = std::max((stretch.start - position) / length, 0.0);
        const double end =
            std::min((stretch.end - position) / length, static_cast<double>(symbols.size()));
        for (auto symbol = static_cast<std::size_t>(start);
             start < end && static_cast<double>(symbol) < end; ++symbol) {
            const auto own = static_cast<double>(symbol);
            symbols[symbol] +=
                stretch.share * static_cast<float>(std::min(end, own + 1) - std::max(start, own));
        }
    }
}

} // namespace gr::ngma

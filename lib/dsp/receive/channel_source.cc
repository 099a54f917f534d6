// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/channel_source.h"

namespace gr::ngma {

void balance_antennas(std::span<Sample> samples, std::span<Taps> taps, std::span<float> noise)
{
    constexpr float least_noise = 1e-30F;
    const int symbols = taps[0].symbols();
    const int antennas = count_of(noise) / symbols;
    const auto taps_at = [&](int antenna) { return nth(taps, antenna, taps.size() / antennas); };
    for (int symbol = 0; symbol < symbols && antennas > 1; ++symbol) {
        float best_snr = -1;
        float wanted = 1;
        for (int antenna = 0; antenna < antennas; ++antenna) {
            const float own = std::max(least_noise, noise[antenna * symbols + symbol]);
            float gain = 0;
            for (const Taps& path : taps_at(antenna)) {
                gain += path.profile(symbol).power;
            }
            if (gain / own > best_snr) {
                best_snr = gain / own;
                wanted = own;
            }
        }
        for (int antenna = 0; antenna < antennas; ++antenna) {
            const int row = antenna * symbols + symbol;
            const float factor = std::sqrt(wanted) / std::sqrt(std::max(least_noise, noise[row]));
            noise[row] = wanted;
            if (factor != 1) {
                for (Sample& sample : nth(samples, row, samples.size() / noise.size())) {
                    sample *= factor;
                }
                for (Taps& path : taps_at(antenna)) {
                    path.scale(symbol, factor);
                }
            }
        }
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/delay_doppler.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

std::vector<float> delay_doppler_map(std::span<const Taps> transmitters, const PilotLayout& layout)
{
    const int symbols = transmitters[0].symbols();
    constexpr std::size_t columns = delay_doppler_columns;
    const Waveform& waveform = *layout.waveform();
    const int instants = symbols * 2 * layout.doppler_bins();
    const double span = static_cast<double>(layout.doppler_bins()) / waveform.size();

    Samples spectra(layout.taps() * columns);
    for (int instant = 0; instant < instants; ++instant) {
        const int time = part_start(symbols * waveform.symbol_length(), instants, instant);
        const int symbol = time / waveform.symbol_length();
        const int t = std::max(time % waveform.symbol_length() - waveform.prefix(), 0);
        const double cycles = span * time;
        const double window = 1 - std::cos(2 * pi * (instant + 0.5) / instants);
        for (std::size_t column = 0; column < columns; ++column) {
            const Sample tone(window *
                              phasor(cycles * (0.5 - static_cast<double>(column) / columns)));
            for (const Taps& taps : transmitters) {
                for (int delay = taps.first(); delay < taps.end(); ++delay) {
                    spectra[delay * columns + column] += tone * taps.row(symbol, delay)[t];
                }
            }
        }
    }

    float peak = 1e-30F;
    for (const Sample value : spectra) {
        peak = std::max(peak, std::norm(value));
    }
    std::vector<float> map(spectra.size());
    std::ranges::transform(spectra, map.begin(), [peak](Sample value) {
        return static_cast<float>(to_db(std::max(1e-4F, std::norm(value) / peak)));
    });
    return map;
}

} // namespace gr::ngma

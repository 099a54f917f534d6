// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/data_equalizer.h"

#include <algorithm>

namespace gr::ngma {

DataEqualizer::DataEqualizer(const SignalMap& map, Equalizer::Method method)
    : d_map(map), d_equalizer(map.waveform(), method)
{
}

void DataEqualizer::equalize(const Reception& reception, std::span<const Sample> means,
                             std::span<const float> powers, std::span<Sample> data,
                             std::span<float> variances)
{
    const Taps& taps = reception.taps[0];
    const std::size_t n = d_map.waveform()->size();
    const int symbols = reception.symbols.count;
    d_residual.assign(reception.samples.begin(), reception.samples.end());
    d_powers.assign(symbols, d_map.power());
    d_noise.resize(symbols);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        if (!means.empty()) {
            d_map.cancel(nth(means, symbol, d_map.cells()), taps, symbol,
                         nth(std::span(d_residual), symbol, d_map.waveform()->symbol_length()),
                         d_scratch);
            // Far below the noise the filter is matched anyway, and its gain is lost in rounding.
            const float least = 2e-3F * reception.noise[symbol] / taps.profile(symbol).power;
            d_powers[symbol] = std::min(d_map.power(), std::max(powers[symbol], least));
        }
        d_noise[symbol] = reception.noise[symbol] / d_powers[symbol];
    }

    d_cells.resize(symbols * n);
    d_variances.resize(d_cells.size());
    d_equalizer.equalize(d_residual, taps, d_noise, d_cells, d_variances);
    d_map.gather<Sample>(d_cells, 1, data);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        d_map.gather<float>(nth(std::span(d_variances), symbol, n), d_powers[symbol],
                            nth(variances, symbol, d_map.cells()));
    }
    std::transform(means.begin(), means.end(), data.begin(), data.begin(), std::plus());
}

} // namespace gr::ngma

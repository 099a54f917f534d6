// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/data_equalizer.h"

#include <algorithm>

namespace gr::ngma {

DataEqualizer::DataEqualizer(const SignalMap& map, Equalizer::Method method)
    : d_map(map), d_equalizer(map.waveform(), method), d_joint_equalizer(map.waveform())
{
}

void DataEqualizer::equalize(const Reception& reception, std::span<const Sample> means,
                             std::span<const float> powers, std::span<Sample> data,
                             std::span<float> variances)
{
    const int transmitters = d_map.transmitters();
    d_residual.assign(reception.samples.begin(), reception.samples.end());
    d_powers.resize(static_cast<std::size_t>(reception.symbols.count) * transmitters);
    for (int row = 0; row < count_of(d_powers); ++row) {
        const Taps& taps = reception.taps[row % transmitters];
        const int symbol = row / transmitters;
        d_powers[row] = means.empty() ? d_map.power(row % transmitters) : powers[row];
        if (!means.empty() && taps.count() > 0) {
            d_map.cancel(nth(means, row, d_map.cells()), taps, symbol,
                         nth(std::span(d_residual), symbol, d_map.waveform()->symbol_length()),
                         d_scratch);
        }
    }
    if (d_map.has_own_channels()) {
        equalize_several(reception, data, variances);
    } else {
        if (!means.empty()) {
            widen_priors(reception);
        }
        equalize_one(reception, data, variances);
    }
    std::transform(means.begin(), means.end(), data.begin(), data.begin(), std::plus());
    if (reception.exchange != nullptr) {
        (*reception.exchange)(data, variances);
    }
}

// At high SNR a detector can be sure and wrong. The samples then leave more over than its variance
// explains, and trusting it would spread its few errors over the whole symbol.
void DataEqualizer::widen_priors(const Reception& reception)
{
    constexpr float beyond_chance = 2;
    const Waveform& waveform = *d_map.waveform();
    for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
        const auto residual = static_cast<float>(mean_power(
            nth(std::span(d_residual), symbol, waveform.symbol_length()).last(waveform.size())));
        const float gain = reception.taps[0].profile(symbol).power;
        const float noise = reception.noise[symbol];
        if (residual > beyond_chance * (noise + gain * d_powers[symbol])) {
            d_powers[symbol] = (residual - noise) / gain;
        }
    }
}

void DataEqualizer::equalize_one(const Reception& reception, std::span<Sample> data,
                                 std::span<float> variances)
{
    const std::size_t n = d_map.waveform()->size();
    const int symbols = reception.symbols.count;
    d_noise.resize(symbols);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        // Far below the noise the filter is matched anyway, and its gain is lost in rounding.
        const float least =
            2e-3F * reception.noise[symbol] / reception.taps[0].profile(symbol).power;
        d_powers[symbol] = std::min(d_map.power(), std::max(d_powers[symbol], least));
        d_noise[symbol] = reception.noise[symbol] / d_powers[symbol];
    }
    d_cells.resize(symbols * n);
    d_variances.resize(d_cells.size());
    d_equalizer.equalize(d_residual, reception.taps[0], d_noise, d_cells, d_variances);
    d_map.gather<Sample>(d_cells, 1, data);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        d_map.gather<float>(nth(std::span(d_variances), symbol, n), d_powers[symbol],
                            nth(variances, symbol, d_map.cells()));
    }
}

void DataEqualizer::equalize_several(const Reception& reception, std::span<Sample> data,
                                     std::span<float> variances)
{
    d_cells.resize(d_map.waveform()->size());
    d_variances.resize(d_cells.size());
    d_joint_equalizer.solve(d_residual, reception.taps, d_powers, reception.noise);
    for (int row = 0; row < count_of(d_powers); ++row) {
        d_joint_equalizer.separate(row % d_map.transmitters(), row / d_map.transmitters(), d_cells,
                                   d_variances);
        d_map.gather<Sample>(d_cells, 1, nth(data, row, d_map.cells()));
        d_map.gather<float>(d_variances, 1, nth(variances, row, d_map.cells()));
    }
}

} // namespace gr::ngma

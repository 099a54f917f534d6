// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/data_equalizer.h"

#include <algorithm>

namespace gr::ngma {

DataEqualizer::DataEqualizer(const SignalMap& map, Equalizer::Method method)
    : d_map(map),
      d_equalizer(map.waveform(), method),
      d_joint_equalizer(map.waveform()),
      d_spectral_equalizer(map.waveform())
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
        d_powers[row] = means.empty() ? d_map.power(row % transmitters) : powers[row];
        if (!means.empty()) {
            cancel(reception, row, nth(means, row, d_map.cells()));
        }
    }
    if (transmitters == 1 && !means.empty()) {
        widen_priors(reception);
    }
    // One solver's band grows with the transmitters, and the other's with the antennas.
    if (reception.taps[0].hold() > 1) {
        equalize_quickly(reception, data, variances);
    } else if (transmitters <= std::min(reception.antennas(), BandProblems::max_streams)) {
        equalize_few(reception, data, variances);
    } else {
        equalize_many(reception, data, variances);
    }
    std::transform(means.begin(), means.end(), data.begin(), data.begin(), std::plus());
    if (reception.exchange != nullptr) {
        (*reception.exchange)(data, variances);
    }
}

void DataEqualizer::cancel(const Reception& reception, int row, std::span<const Sample> means)
{
    const Waveform& waveform = *d_map.waveform();
    const int symbol = row / d_map.transmitters();
    const Sample* sent = nullptr;
    for (int antenna = 0; antenna < reception.antennas(); ++antenna) {
        const Taps& taps = reception.at_antenna(antenna).taps[row % d_map.transmitters()];
        if (taps.count() > 0) {
            sent = sent != nullptr ? sent : d_map.modulate(means, d_scratch);
            const auto received =
                nth(std::span(d_residual), antenna * reception.symbols.count + symbol,
                    waveform.symbol_length());
            taps.cancel(symbol, sent, &received[waveform.prefix()]);
        }
    }
}

// At high SNR a detector can be sure and wrong. The samples then leave more over than its variance
// explains, and trusting it would spread its few errors over the whole symbol.
void DataEqualizer::widen_priors(const Reception& reception)
{
    constexpr float beyond_chance = 2;
    const Waveform& waveform = *d_map.waveform();
    for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
        float residual = 0;
        for (int row = symbol; row < count_of(reception.noise); row += reception.symbols.count) {
            residual += static_cast<float>(mean_power(
                nth(std::span(d_residual), row, waveform.symbol_length()).last(waveform.size())));
        }
        const float gain = reception.gain(symbol);
        const float noise = static_cast<float>(reception.antennas()) * reception.noise[symbol];
        if (residual > beyond_chance * (noise + gain * d_powers[symbol])) {
            d_powers[symbol] = (residual - noise) / gain;
        }
    }
}

void DataEqualizer::equalize_quickly(const Reception& reception, std::span<Sample> data,
                                     std::span<float> variances)
{
    const std::size_t each = std::size_t{1} * d_map.transmitters() * d_map.cells();
    d_cells.resize(std::size_t{1} * d_map.transmitters() * d_map.waveform()->size());
    d_variances.resize(d_cells.size());
    for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
        const auto powers = nth(std::span(d_powers), symbol, d_map.transmitters());
        d_spectral_equalizer.equalize(
            {d_residual, reception.taps, symbol, powers, reception.noise[symbol]}, d_cells,
            d_variances);
        d_map.gather<Sample>(d_cells, 1, nth(data, symbol, each));
        d_map.gather<float>(d_variances, 1, nth(variances, symbol, each));
    }
}

void DataEqualizer::equalize_few(const Reception& reception, std::span<Sample> data,
                                 std::span<float> variances)
{
    const std::size_t n = d_map.waveform()->size();
    d_noise.resize(d_powers.size());
    for (int row = 0; row < count_of(d_powers); ++row) {
        const int symbol = row / d_map.transmitters();
        const int transmitter = row % d_map.transmitters();
        // Far below the noise the filter is matched anyway, and its gain is lost in rounding.
        const float least = 2e-3F * reception.noise[symbol] / reception.gain(symbol, transmitter);
        d_powers[row] = std::min(d_map.power(transmitter), std::max(d_powers[row], least));
        d_noise[row] = reception.noise[symbol] / d_powers[row];
    }
    d_cells.resize(d_powers.size() * n);
    d_variances.resize(d_cells.size());
    d_equalizer.equalize(d_residual, reception.taps, d_noise, d_cells, d_variances);
    d_map.gather<Sample>(d_cells, 1, data);
    for (int row = 0; row < count_of(d_powers); ++row) {
        d_map.gather<float>(nth(std::span(d_variances), row, n), d_powers[row],
                            nth(variances, row, d_map.cells()));
    }
}

void DataEqualizer::equalize_many(const Reception& reception, std::span<Sample> data,
                                  std::span<float> variances)
{
    d_cells.resize(d_map.waveform()->size());
    d_variances.resize(d_cells.size());
    d_joint_equalizer.solve(d_residual, reception.taps, d_powers,
                            reception.noise.first(reception.symbols.count));
    for (int row = 0; row < count_of(d_powers); ++row) {
        d_joint_equalizer.separate(row % d_map.transmitters(), row / d_map.transmitters(), d_cells,
                                   d_variances);
        d_map.gather<Sample>(d_cells, 1, nth(data, row, d_map.cells()));
        d_map.gather<float>(d_variances, 1, nth(variances, row, d_map.cells()));
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/estimator.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {

double ChannelFit::power() const { return std::reduce(tap_power.begin(), tap_power.end(), 0.0); }

void ChannelFit::trim(float droppable)
{
    const std::size_t taps = tap_power.size();
    std::fill(tap_power.begin(), tap_power.end(), 0.0F);
    for (std::size_t row = 0; row < weights.size(); row += taps) {
        for (std::size_t tap = 0; tap < taps; ++tap) {
            tap_power[tap] += std::norm(weights[row + tap]) / static_cast<float>(symbols);
        }
    }
    // The equaliser's cost is quadratic in the taps. This much more noise costs under 0.1 dB.
    float allowance = std::max(0.02F * std::min(noise, static_cast<float>(power())), droppable);
    first_tap = 0;
    end_tap = count_of(tap_power);
    while (first_tap + 1 < end_tap) {
        const bool from_front = tap_power[first_tap] < tap_power[end_tap - 1];
        const int tap = from_front ? first_tap : end_tap - 1;
        allowance -= tap_power[tap];
        if (allowance < 0) {
            break;
        }
        tap_power[tap] = 0;
        for (std::size_t at = tap; at < weights.size(); at += taps) {
            weights[at] = 0;
        }
        from_front ? ++first_tap : --end_tap;
    }
}

Estimator::Estimator(std::shared_ptr<const PilotLayout> layout, int functions, int max_window)
    : d_layout(std::move(layout)), d_functions(functions), d_max_window(max_window)
{
}

std::vector<Window> Estimator::windows(int symbols) const
{
    std::vector<Window> result(divide_up(symbols, d_max_window));
    for (int i = 0; i < count_of(result); ++i) {
        const int first = part_start(symbols, count_of(result), i);
        result[i] = {first, part_start(symbols, count_of(result), i + 1) - first};
    }
    return result;
}

std::span<const Sample> Estimator::begin_fit(std::span<const Sample> samples, ChannelFit& fit)
{
    const Waveform& waveform = *d_layout->waveform();
    const std::size_t symbols = whole_units("samples", samples.size(), waveform.symbol_length());
    fit.symbols = checked("the window's symbols", static_cast<int>(symbols), 1, d_max_window);
    fit.weights.assign(symbols * d_functions * d_layout->taps(), Sample());
    fit.tap_power.assign(d_layout->taps(), 0.0F);

    const std::size_t echoes = d_layout->echo_cells().size();
    d_echoes.resize(symbols * echoes);
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        const auto body = nth(samples, symbol, waveform.symbol_length()).last(waveform.size());
        d_body.assign(body.begin(), body.end());
        d_layout->observe(d_body, &d_echoes[symbol * echoes]);
    }
    return d_echoes;
}

void Estimator::remove_carrier(const ChannelFit& fit, std::span<Sample> samples)
{
    if (fit.carrier != 0) {
        rotate(samples.data(), 0, -fit.carrier, samples.data(), count_of(samples));
    }
}

void Estimator::write_symbol(const ChannelFit& fit, int symbol, Taps& taps, int row)
{
    synthesise(nth(std::span(fit.weights), symbol, fit.weights.size() / fit.symbols), taps, row);
    const Waveform& waveform = *d_layout->waveform();
    const double cycles = fit.carrier * (symbol * waveform.symbol_length() + waveform.prefix() +
                                         (fit.hold - 1) / 2.0);
    for (int delay = taps.first(); delay < taps.end() && fit.carrier != 0; ++delay) {
        rotate(taps.row(row, delay), cycles, fit.carrier * fit.hold, taps.row(row, delay),
               taps.row_length());
    }
}

void Estimator::expand(const ChannelFit& fit, int skipped, Taps& taps)
{
    taps.reshape(fit.symbols - skipped, d_layout->waveform()->size(), fit.first_tap,
                 fit.end_tap - fit.first_tap, fit.hold);
    for (int symbol = skipped; symbol < fit.symbols; ++symbol) {
        write_symbol(fit, symbol, taps, symbol - skipped);
    }
}

// Symbol by symbol, so that the taps stay in the cache.
void Estimator::cancel(const ChannelFit& fit, std::span<const Sample> sent,
                       std::span<Sample> samples)
{
    const Waveform& waveform = *d_layout->waveform();
    d_symbol_taps.reshape(1, waveform.size(), fit.first_tap, fit.end_tap - fit.first_tap, fit.hold);
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        write_symbol(fit, symbol, d_symbol_taps, 0);
        const std::size_t body = symbol * waveform.symbol_length() + waveform.prefix();
        d_symbol_taps.cancel(
            0, sent.empty() ? &d_layout->pilot_samples()[waveform.prefix()] : &sent[body],
            &samples[body]);
    }
}

void cancel_pilots(const PilotLayout& layout, const Taps& taps, std::span<Sample> samples)
{
    const Waveform& waveform = *layout.waveform();
    for (int symbol = 0; symbol < taps.symbols(); ++symbol) {
        taps.cancel(symbol, &layout.pilot_samples()[waveform.prefix()],
                    &nth(samples, symbol, waveform.symbol_length())[waveform.prefix()]);
    }
}

} // namespace gr::ngma

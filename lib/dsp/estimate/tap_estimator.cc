// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/tap_estimator.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

TapEstimator::TapEstimator(const std::shared_ptr<const PilotLayout>& layout, int max_window)
    : Estimator(layout, layout->waveform()->size(), max_window)
{
}

void TapEstimator::fit_pilots(std::span<const Sample> samples, ChannelFit& fit)
{
    const Samples& pilot = layout().pilot_samples();
    d_pilots.clear();
    while (d_pilots.size() < samples.size()) {
        d_pilots.insert(d_pilots.end(), pilot.begin(), pilot.end());
    }
    refit(samples, d_pilots, std::vector(samples.size() / pilot.size(), layout().data_power()),
          fit);
}

void TapEstimator::refit(std::span<const Sample> samples, std::span<const Sample> sent,
                         std::span<const float> uncertainty, ChannelFit& fit)
{
    const Waveform& waveform = *layout().waveform();
    const std::size_t taps = layout().taps();
    d_taps.resize(samples.size() * taps);
    const Variances found = estimate(samples, sent, uncertainty, d_taps);

    fit.symbols = count_of(uncertainty);
    fit.noise = std::max(found.noise, 1e-9F);
    fit.error = found.error;
    fit.tap_power.resize(taps);
    fit.weights.resize(fit.symbols * taps * functions());
    const float scale = 1 / std::sqrt(static_cast<float>(functions()));
    auto out = fit.weights.begin();
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        const auto body = nth(std::span(d_taps), symbol, taps * waveform.symbol_length())
                              .last(taps * waveform.size());
        out = std::ranges::transform(body, out, [scale](Sample tap) { return tap * scale; }).out;
    }
    fit.trim();
}

void TapEstimator::synthesise(std::span<const Sample> weights, Taps& taps, int symbol)
{
    const float scale = std::sqrt(static_cast<float>(functions()));
    const std::size_t width = layout().taps();
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        Sample* row = taps.row(symbol, delay);
        for (int t = 0; t < functions(); ++t) {
            row[t] = scale * weights[t * width + delay];
        }
    }
}

// The angle of sum h[t + 1] conj(h[t]) within each symbol.
double TapEstimator::mean_doppler(const ChannelFit& fit) const
{
    const std::size_t width = layout().taps();
    std::complex<double> turn = 0;
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        const auto own = nth(std::span(fit.weights), symbol, width * functions());
        for (std::size_t i = width; i < own.size(); ++i) {
            turn += std::complex<double>(own[i]) * std::conj(std::complex<double>(own[i - width]));
        }
    }
    return cycles_of(turn);
}

} // namespace gr::ngma

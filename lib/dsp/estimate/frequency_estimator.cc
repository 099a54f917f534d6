// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/frequency_estimator.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

FrequencyEstimator::FrequencyEstimator(const std::shared_ptr<const PilotLayout>& layout)
    : Estimator(layout, 1, 8),
      d_teeth(layout->waveform()->size() / layout->comb_spacing()),
      d_fft(d_teeth)
{
    const Sample* pilot = comb_of(layout->pilot_samples());
    for (int tooth = 0; tooth < d_teeth; ++tooth) {
        d_inverse_pilot.push_back(1.0F / (static_cast<float>(d_teeth) * pilot[tooth]));
    }
    // Extra data on cell -l c1' looks like an echo of the pilot at delay l.
    for (int delay = layout->taps(); delay < d_teeth; ++delay) {
        bool reached = false;
        for (int tap = 0; tap < layout->taps(); ++tap) {
            reached |= std::ranges::binary_search(layout->data_cells(),
                                                  (d_teeth - delay + tap) * layout->comb_spacing());
        }
        if (!reached) {
            d_empty_delays.push_back(delay);
        }
    }
}

// Folding a symbol onto one period keeps every c1'-th subcarrier.
const Sample* FrequencyEstimator::comb_of(std::span<const Sample> symbol) const
{
    const auto body = symbol.last(layout().waveform()->size());
    Sample* folded = d_fft.input();
    std::fill_n(folded, d_teeth, Sample());
    for (int period = 0; period < layout().comb_spacing(); ++period) {
        std::transform(folded, folded + d_teeth, nth(body, period, d_teeth).begin(), folded,
                       std::plus());
    }
    return d_fft.forward();
}

void FrequencyEstimator::fit_pilots(std::span<const Sample> samples, ChannelFit& fit)
{
    begin_fit(samples, fit);
    const int taps = layout().taps();
    float empty = 0;
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        const Sample* comb = comb_of(nth(samples, symbol, layout().waveform()->symbol_length()));
        std::transform(comb, comb + d_teeth, d_inverse_pilot.begin(), d_fft.input(),
                       std::multiplies());
        const Sample* response = d_fft.inverse();
        for (int tap = 0; tap < taps; ++tap) {
            fit.weights[symbol * taps + tap] = response[tap];
            fit.tap_power[tap] += std::norm(response[tap]);
        }
        for (const int delay : d_empty_delays) {
            empty += std::norm(response[delay]) / static_cast<float>(d_empty_delays.size());
        }
    }
    if (d_empty_delays.empty()) {
        empty = std::min(std::ranges::min(fit.tap_power), 0.01F * static_cast<float>(fit.power()));
    }
    const float tap_error = std::max(empty / static_cast<float>(fit.symbols), 1e-20F);
    fit.noise = tap_error * layout().pilot_energy();
    fit.trim();
    fit.error = tap_error * static_cast<float>(fit.end_tap - fit.first_tap);
}

void FrequencyEstimator::synthesise(std::span<const Sample> weights, Taps& taps, int symbol)
{
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        std::fill_n(taps.row(symbol, delay), layout().waveform()->size(), weights[delay]);
    }
}

} // namespace gr::ngma

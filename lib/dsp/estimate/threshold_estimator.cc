// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/threshold_estimator.h"

#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::ngma {

ThresholdEstimator::ThresholdEstimator(const std::shared_ptr<const PilotLayout>& layout)
    : Estimator(layout, layout->doppler_bins(), 8)
{
    for (int bin = 0; bin < functions(); ++bin) {
        Samples tone(layout->waveform()->size(), 1.0F);
        rotate(tone.data(), 0, frequency(bin), tone.data(), count_of(tone));
        for (int delay = 0; delay < layout->taps(); ++delay) {
            d_grid_echoes.push_back(layout->echo_of(delay, tone));
        }
        d_tones.push_back(std::move(tone));
    }
}

double ThresholdEstimator::frequency(int bin) const
{
    const int centred = bin - functions() / 2;
    return static_cast<double>(centred) / layout().waveform()->size();
}

// Bin -doppler_bins / 2 is never usable, so there is always something to measure.
float ThresholdEstimator::median_power(const ChannelFit& fit, bool unusable_bins_only)
{
    d_powers.clear();
    for (int i = 0; i < count_of(fit.weights); ++i) {
        const double shift = std::abs(frequency(i / layout().taps() % functions()));
        if (!unusable_bins_only || shift > 1.001 * layout().usable_doppler()) {
            d_powers.push_back(std::norm(fit.weights[i]));
        }
    }
    const auto median = d_powers.begin() + std::ssize(d_powers) / 2;
    std::nth_element(d_powers.begin(), median, d_powers.end());
    return *median;
}

float ThresholdEstimator::quiet_power(const ChannelFit& fit)
{
    const int taps = layout().taps();
    d_powers.assign(taps, 0.0F);
    for (int i = 0; i < count_of(fit.weights); ++i) {
        d_powers[i % taps] += std::norm(fit.weights[i]);
    }
    const auto third = d_powers.begin() + taps / 3;
    std::nth_element(d_powers.begin(), third, d_powers.end());
    return *third / static_cast<float>(fit.symbols * functions());
}

void ThresholdEstimator::fit_pilots(std::span<const Sample> samples, ChannelFit& fit)
{
    const auto echoes = begin_fit(samples, fit);
    const float energy = layout().pilot_energy();
    const std::size_t cells = layout().echo_cells().size();
    for (std::size_t i = 0; i < fit.weights.size(); ++i) {
        volk_32fc_x2_conjugate_dot_prod_32fc(&fit.weights[i],
                                             &echoes[i / d_grid_echoes.size() * cells],
                                             d_grid_echoes[i % d_grid_echoes.size()].data(), cells);
        fit.weights[i] /= energy;
    }

    // Most of the grid is empty, so its median power measures the noise. But paths may fill all of
    // it that lies within the usable Doppler, which shows as a far lower median beyond that.
    const float beyond = median_power(fit, true);
    const float overall = median_power(fit, false);
    const float floor = (overall > 4 * beyond ? beyond : overall) / std::numbers::ln2_v<float>;
    // Paths off the grid spill over much of it, and raise that median. What they spill is still
    // channel, so the threshold is set by the noise alone: on the quietest third of the delays.
    const float threshold = 9 * std::min(floor, quiet_power(fit));
    float missed = 0;
    for (Sample& weight : fit.weights) {
        if (std::norm(weight) <= threshold) {
            missed += std::norm(weight);
            weight = 0;
        }
    }
    fit.noise = floor * energy;
    fit.error = missed / static_cast<float>(fit.symbols);
    fit.trim();
}

double ThresholdEstimator::mean_doppler(const ChannelFit& fit) const
{
    double moment = 0;
    for (int i = 0; i < count_of(fit.weights); ++i) {
        moment += std::norm(fit.weights[i]) * frequency(i / layout().taps() % functions());
    }
    return fit.power() > 0 ? moment / (fit.symbols * fit.power()) : 0.0;
}

void ThresholdEstimator::synthesise(std::span<const Sample> weights, Taps& taps, int symbol)
{
    const int n = layout().waveform()->size();
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        Sample* course = taps.row(symbol, delay);
        std::fill_n(course, n, Sample());
        for (int bin = 0; bin < functions(); ++bin) {
            const Sample weight = weights[bin * layout().taps() + delay];
            for (int t = 0; t < n && weight != Sample(); ++t) {
                course[t] += weight * d_tones[bin][t];
            }
        }
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
// How an AntennaTracker measures the noise on decoded data, for the SNR that a packet reports.
#include "dsp/receive/antenna_tracker.h"

#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {

AntennaTracker::NoiseMethod AntennaTracker::noise_method() const
{
    using enum NoiseMethod;
    const ChannelFit& first = fit(0, 0);
    // The noise hides what a rough fit misses up to 9 dB, and up to 15 dB once data has improved
    // it.
    const bool is_noisy = power(0) < (d_has_refitted ? 32.0F : 8.0F) * noise(0);
    if (!first.is_rough() || (is_noisy && d_has_refitted)) {
        return whole_window;
    }
    if (!first.is_slow || transmitters() > 1) {
        return exact_fit;
    }
    return is_noisy ? pilots : exact_copy;
}

int AntennaTracker::symbols_for_noise() const
{
    switch (noise_method()) {
    case NoiseMethod::pilots:
        return 0;
    case NoiseMethod::exact_copy:
        return std::min(d_windows[0].count, 2);
    default:
        return d_windows[0].count;
    }
}

void AntennaTracker::measure_on_exact_copy(std::span<const Sent> sent)
{
    constexpr int max_rounds = 10;
    const Window few{0, symbols_for_noise()};
    ChannelFit& rough = own_fit(0, 0);
    ChannelFit& copy = d_rough_fit = rough;
    copy.weights.resize(copy.weights.size() / copy.symbols * few.count);
    copy.parameters *= static_cast<float>(few.count) / static_cast<float>(copy.symbols);
    copy.symbols = few.count;
    const double rough_energy = energy_of(copy.weights) + 1e-30;
    const auto samples = few.of(std::span(d_samples), d_symbol_length);
    const auto known = few.of(std::span(sent[0].samples), d_symbol_length);
    const auto variances = few.of(std::span(sent[0].variances), 1);
    for (int round = 0; round < max_rounds; ++round) {
        // A refit measures the noise before its step. If that step took little, the next would not
        // matter.
        d_estimators[0]->refit(samples, known, variances, copy);
        // Up to 18 dB, the noise hides what held taps miss.
        copy.hold = copy.power() < 64 * copy.noise ? copy.hold : 1;
        const float before = copy.noise;
        copy.error = 0;
        d_estimators[0]->measure_noise(samples, known, variances, copy);
        if (copy.noise > 0.7F * before) {
            break;
        }
        copy.hold = 1;
    }
    // The rough weights are a little small too, which would lower the SNR.
    const double shortfall = rough_energy / (energy_of(copy.weights) + 1e-30);
    rough.noise = copy.noise * static_cast<float>(std::clamp(shortfall, 0.5, 2.0));
}

void AntennaTracker::measure_noise(std::span<const Sent> sent)
{
    const NoiseMethod method = noise_method();
    if (method == NoiseMethod::exact_copy) {
        measure_on_exact_copy(sent);
    }
    if (method == NoiseMethod::exact_copy || method == NoiseMethod::pilots) {
        return;
    }
    if (method == NoiseMethod::exact_fit) {
        be_exact();
        fit_pilots(0);
    }
    // Wrong decisions, other transmitters and data among the echoes spoil a fit more than it knows.
    const bool is_clean = !d_has_refitted && d_estimators[0]->layout().guards_all_data();
    const Window& symbols = d_windows[0];
    if (!is_clean || !d_estimators[0]->measure_noise(
                         symbols.of(std::span(d_samples), d_symbol_length),
                         symbols.of(std::span(sent[0].samples), d_symbol_length),
                         symbols.of(std::span(sent[0].variances), 1), own_fit(0, 0))) {
        refit(0, sent);
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/frame_estimator.h"

#include "dsp/estimate/estimators.h"
#include "dsp/frame/frame_codec.h"
#include "dsp/support/checks.h"
#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {

FrameEstimator::FrameEstimator(const LinkConfig& config)
    : d_estimator(make_estimator(config.settings(), config.pilot_layout()))
{
    require_one_transmitter(config);
}

double FrameEstimator::estimate(std::span<const Sample> samples, const SoftData& data,
                                const Output& output, std::optional<float> known_noise)
{
    const Waveform& waveform = *layout().waveform();
    const std::size_t length = waveform.symbol_length();
    const std::size_t symbols = whole_units("samples", samples.size(), length);
    if (!data.means.empty()) {
        check_size("data", data.means.size(), symbols * layout().data_cells().size());
        check_size("data_variance", data.variances.size(), symbols);
        checked("the data's mean power", mean_power(data.means), 0.0, 100.0);
        for (const float variance : data.variances) {
            checked("data_variance", variance, 0.0F, 100.0F);
        }
    }
    double power = 0;
    double noise = std::numeric_limits<double>::min();
    for (const Window window : d_estimator->windows(static_cast<int>(symbols))) {
        const float level = copy_at_unit_power(window.of(samples, length), d_samples);
        d_estimator->fit_pilots(d_samples, d_fit);
        d_estimator->remove_leakage(d_samples, d_fit);
        if (!data.means.empty()) {
            refit(window, data);
        }
        power += d_fit.power() * level * level;
        noise += static_cast<double>(d_fit.noise) * level * level;
        for (Sample& weight : d_fit.weights) {
            weight *= level;
        }
        const auto cleaned = window.of(output.samples, length);
        std::ranges::transform(d_samples, cleaned.begin(), [level](Sample x) { return x * level; });
        d_estimator->expand(d_fit, 0, d_taps);
        cancel_pilots(layout(), d_taps, cleaned);
        d_taps.write_per_sample(window.of(output.taps, length * layout().taps()), layout().taps(),
                                waveform);
        std::ranges::fill(window.of(output.noise, 1),
                          known_noise.value_or(d_fit.noise * level * level) +
                              d_fit.error * level * level);
    }
    return power / noise;
}

void FrameEstimator::refit(const Window& window, const SoftData& data)
{
    const Waveform& waveform = *layout().waveform();
    d_cells.resize(static_cast<std::size_t>(window.count) * waveform.size());
    d_sent.resize(d_samples.size());
    layout().insert(window.of(data.means, layout().data_cells().size()), d_cells);
    waveform.modulate(d_cells, d_sent);
    for (int pass = 0; pass < 2; ++pass) {
        d_estimator->refit(d_samples, d_sent, window.of(data.variances, 1), d_fit);
    }
}

} // namespace gr::ngma

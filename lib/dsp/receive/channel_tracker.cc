// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/channel_tracker.h"

#include "dsp/support/checks.h"
#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {

ChannelTracker::ChannelTracker(const LinkConfig& config, std::string_view estimator)
    : d_symbol_length(config.waveform()->symbol_length()),
      d_taps(config.transmitters()),
      d_removed(d_taps.size())
{
    for (int transmitter = 0; transmitter < config.transmitters(); ++transmitter) {
        d_estimators.push_back(Estimator::make(estimator, config.pilot_layout(transmitter)));
    }
}

void ChannelTracker::plan(std::size_t samples)
{
    d_windows = d_estimators[0]->windows(static_cast<int>(samples / d_symbol_length));
    d_fits.resize(d_windows.size() * d_estimators.size());
}

void ChannelTracker::start(std::span<const Sample> samples)
{
    plan(samples.size());
    copy_at_unit_power(samples, d_samples);
    d_true_taps = {};
    d_has_refitted = false;
}

void ChannelTracker::start_knowing(std::span<const Sample> samples, std::span<const Sample> taps,
                                   float noise)
{
    check_size("taps", taps.size(),
               d_taps.size() * samples.size() * d_estimators[0]->layout().taps());
    plan(samples.size());
    d_samples.assign(samples.begin(), samples.end());
    d_true_taps = taps;
    d_true_noise = checked("noise", noise, 0.0F, 1e30F);
}

void ChannelTracker::restore_echo(int transmitter)
{
    const Samples& removed = d_removed[transmitter];
    std::transform(removed.begin(), removed.end(), d_residual.begin(), d_residual.begin(),
                   [](Sample echo, Sample rest) { return rest - echo; });
}

// No sent samples stand for the pilot alone.
void ChannelTracker::remove_echo(int transmitter, std::size_t window, std::span<const Sample> sent)
{
    Samples& removed = d_removed[transmitter];
    removed.assign(d_residual.size(), Sample());
    d_estimators[transmitter]->cancel(fit(transmitter, window), sent, removed);
    std::transform(removed.begin(), removed.end(), d_residual.begin(), d_residual.begin(),
                   std::plus());
}

void ChannelTracker::fit_pilots(std::size_t window)
{
    const auto samples = d_windows[window].of(std::span(d_samples), d_symbol_length);
    if (!d_true_taps.empty()) {
        return;
    }
    if (transmitters() == 1) {
        d_estimators[0]->fit_pilots(samples, own_fit(0, window));
        return;
    }
    // Doppler spreads each pilot into its neighbours' cells, so go round twice.
    d_residual.assign(samples.begin(), samples.end());
    for (int turn = 0; turn < 2 * transmitters(); ++turn) {
        const int transmitter = turn % transmitters();
        if (turn >= transmitters()) {
            restore_echo(transmitter);
        }
        d_estimators[transmitter]->fit_pilots(d_residual, own_fit(transmitter, window));
        remove_echo(transmitter, window, {});
    }
}

void ChannelTracker::refit(std::size_t window, std::span<const Sent> sent)
{
    d_has_refitted = true;
    const Window& symbols = d_windows[window];
    const auto samples = symbols.of(std::span(d_samples), d_symbol_length);
    const auto sent_by = [&](int j) {
        return symbols.of(std::span(sent[j].samples), d_symbol_length);
    };
    if (transmitters() == 1) {
        if (d_estimators[0]->layout().c1_prime() > 0) {
            // Only the first window has a header to measure the noise on.
            own_fit(0, window).noise = std::min(fit(0, window).noise, fit(0, 0).noise);
        }
        d_estimators[0]->refit(samples, sent_by(0), symbols.of(std::span(sent[0].uncertainty), 1),
                               own_fit(0, window));
        return;
    }
    std::vector<int> heard;
    d_residual.assign(samples.begin(), samples.end());
    d_noise.assign(symbols.count, 0.0F);
    for (int j = 0; j < transmitters(); ++j) {
        if (hears(j, window)) {
            heard.push_back(j);
            remove_echo(j, window, sent_by(j));
            for (int i = 0; i < symbols.count; ++i) {
                d_noise[i] += sent[j].uncertainty[symbols.first + i] *
                              static_cast<float>(fit(j, window).power());
            }
        }
    }
    for (const int j : heard) {
        // Everyone's doubtful data counts as if it were this transmitter's.
        const auto power = static_cast<float>(fit(j, window).power());
        d_uncertainty.resize(symbols.count);
        std::ranges::transform(d_noise, d_uncertainty.begin(),
                               [power](float doubt) { return doubt / power; });
        restore_echo(j);
        d_estimators[j]->refit(d_residual, sent_by(j), d_uncertainty, own_fit(j, window));
        remove_echo(j, window, sent_by(j));
    }
}

void ChannelTracker::measure_noise(std::span<const Sent> sent)
{
    // Doubtful data, other transmitters and RSMA's private data spoil a fit more than it knows.
    const bool is_clean =
        !d_has_refitted && transmitters() == 1 && d_estimators[0]->layout().c1_prime() == 0;
    const Window& symbols = d_windows[0];
    if (!is_clean || !d_estimators[0]->measure_noise(
                         symbols.of(std::span(d_samples), d_symbol_length),
                         symbols.of(std::span(sent[0].samples), d_symbol_length),
                         symbols.of(std::span(sent[0].uncertainty), 1), own_fit(0, 0))) {
        refit(0, sent);
    }
}

bool ChannelTracker::hears(int transmitter, std::size_t window) const
{
    if (transmitters() == 1 || !d_true_taps.empty()) {
        return true;
    }
    // Weaker than this, a packet could not be decoded. The samples have unit power.
    return fit(transmitter, window).power() >
           std::max(0.03F * fit(transmitter, window).noise, 1e-3F);
}

bool ChannelTracker::hears(int transmitter) const
{
    for (std::size_t window = 0; window < d_windows.size(); ++window) {
        if (hears(transmitter, window)) {
            return true;
        }
    }
    return false;
}

float ChannelTracker::noise(std::size_t window) const
{
    float sum = 0;
    float heard = 0;
    for (int j = 0; j < transmitters(); ++j) {
        sum += hears(j, window) ? fit(j, window).noise : 0;
        heard += hears(j, window) ? 1 : 0;
    }
    return heard > 0 ? sum / heard : 1;
}

Reception ChannelTracker::reception(std::size_t window, int first_symbol)
{
    const int skipped = std::max(first_symbol - d_windows[window].first, 0);
    const Window symbols{d_windows[window].first + skipped, d_windows[window].count - skipped};
    const auto samples = symbols.of(std::span(d_samples), d_symbol_length);
    d_residual.assign(samples.begin(), samples.end());
    float variance = d_true_taps.empty() ? noise(window) : d_true_noise;
    for (int j = 0; j < transmitters(); ++j) {
        const PilotLayout& layout = d_estimators[j]->layout();
        if (!d_true_taps.empty()) {
            const auto own = nth(d_true_taps, j, d_samples.size() * layout.taps());
            d_taps[j].read_per_sample(symbols.of(own, d_symbol_length * layout.taps()),
                                      layout.taps(), *layout.waveform());
        } else if (hears(j, window)) {
            d_estimators[j]->expand(fit(j, window), skipped, d_taps[j]);
            variance += fit(j, window).error * layout.data_power();
        } else {
            d_taps[j].reshape(symbols.count, layout.waveform()->size(), 0, 0);
        }
        d_estimators[j]->cancel_pilots(d_taps[j], d_residual);
    }
    d_noise.assign(symbols.count, variance);
    return {{symbols.first - first_symbol, symbols.count}, d_residual, d_taps, d_noise};
}

} // namespace gr::ngma

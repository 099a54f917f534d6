// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/antenna_tracker.h"

#include "dsp/support/checks.h"
#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int max_carrier_moves = 3;

} // namespace

AntennaTracker::AntennaTracker(std::span<const std::unique_ptr<Estimator>> estimators,
                               bool follows_carrier)
    : d_estimators(estimators),
      d_follows_carrier(
          (follows_carrier || estimators.size() > 1 || estimators[0]->layout().is_sparse()) &&
          estimators[0]->follows_carrier()),
      d_symbol_length(estimators[0]->layout().waveform()->symbol_length()),
      d_removed(estimators.size())
{
}

void AntennaTracker::start(std::span<const Sample> samples, std::span<const Window> windows,
                           const Effort& effort)
{
    d_windows = windows;
    d_fits.resize(d_windows.size() * d_estimators.size());
    set_effort(effort);
    d_level = copy_at_unit_power(samples, d_samples);
    d_has_refitted = false;
}

void AntennaTracker::set_effort(const Effort& effort)
{
    d_enough_snr = effort.enough_snr;
    for (ChannelFit& own : d_fits) {
        own.enough_snr = effort.is_rough ? effort.enough_snr : INFINITY;
        own.hold = effort.is_rough ? d_estimators[0]->longest_hold() : 1;
    }
}

bool AntennaTracker::is_good_enough() const
{
    for (std::size_t window = 0; window < d_windows.size(); ++window) {
        if (!fit(0, window).is_rough() || noise(window) * d_enough_snr > 1.5F * power(window)) {
            return false;
        }
    }
    return true;
}

void AntennaTracker::restore_echo(int transmitter)
{
    const Samples& removed = d_removed[transmitter];
    std::transform(removed.begin(), removed.end(), d_residual.begin(), d_residual.begin(),
                   [](Sample echo, Sample rest) { return rest - echo; });
}

// No sent samples stand for the pilot alone.
void AntennaTracker::remove_echo(int transmitter, std::size_t window, std::span<const Sample> sent)
{
    Samples& removed = d_removed[transmitter];
    removed.assign(d_residual.size(), Sample());
    d_estimators[transmitter]->cancel(fit(transmitter, window), sent, removed);
    std::transform(removed.begin(), removed.end(), d_residual.begin(), d_residual.begin(),
                   std::plus());
}

// To the middle of the fit's Doppler spread, if that is worth another fit. Says whether it was.
bool AntennaTracker::move_carrier(int transmitter, std::size_t window)
{
    const Estimator& estimator = *d_estimators[transmitter];
    if (!d_follows_carrier || !hears(transmitter, window) ||
        (estimator.layout().is_sparse() && d_windows[window].count == 1)) {
        return false;
    }
    ChannelFit& own = own_fit(transmitter, window);
    const double usable = estimator.layout().usable_doppler();
    const double middle = std::clamp(estimator.central_doppler(own), -2 * usable, 2 * usable);
    if (!(std::abs(middle - own.carrier) >
          (estimator.layout().is_sparse() ? 0.05 : 0.2) * usable)) {
        return false;
    }
    own.carrier = middle;
    return true;
}

void AntennaTracker::fit_and_follow(std::span<const Sample> samples, std::size_t window,
                                    double carrier)
{
    own_fit(0, window).carrier = carrier;
    d_estimators[0]->fit_pilots(samples, own_fit(0, window));
    for (int move = 0; move < max_carrier_moves && move_carrier(0, window); ++move) {
        d_estimators[0]->fit_pilots(samples, own_fit(0, window));
    }
}

void AntennaTracker::fit_pilots(std::size_t window)
{
    const auto samples = d_windows[window].of(std::span(d_samples), d_symbol_length);
    for (int j = 0; j < transmitters(); ++j) {
        own_fit(j, window).carrier = window > 0 ? fit(j, window - 1).carrier : 0;
    }
    if (transmitters() == 1) {
        fit_and_follow(samples, window, fit(0, window).carrier);
        // A carrier that starts too far off settles on an alias, which explains less.
        const PilotLayout& layout = d_estimators[0]->layout();
        for (const double side : {-0.8, 0.8}) {
            if (d_follows_carrier && layout.is_sparse() && window == 0 && d_windows[0].count > 1) {
                d_rough_fit = fit(0, 0);
                fit_and_follow(samples, 0, side * layout.usable_doppler());
                if (d_rough_fit.noise < 1.1F * fit(0, 0).noise) {
                    own_fit(0, 0) = d_rough_fit;
                }
            }
        }
    } else {
        fit_in_turns(samples, window);
    }
}

void AntennaTracker::fit_in_turns(std::span<const Sample> samples, std::size_t window)
{
    // Doppler spreads each pilot into its neighbours' cells, so go round twice. After that, only
    // those whose carrier still moves are fitted again. A rough fit goes round once.
    d_residual.assign(samples.begin(), samples.end());
    for (int round = 0; round <= max_carrier_moves; ++round) {
        for (int j = 0; j < transmitters(); ++j) {
            if (round > 0) {
                if (!move_carrier(j, window) && (round > 1 || fit(j, window).is_rough())) {
                    continue;
                }
                restore_echo(j);
            }
            d_estimators[j]->fit_pilots(d_residual, own_fit(j, window));
            remove_echo(j, window, {});
        }
    }
}

void AntennaTracker::refit(std::size_t window, std::span<const Sent> sent)
{
    d_has_refitted = true;
    const Window& symbols = d_windows[window];
    const auto samples = symbols.of(std::span(d_samples), d_symbol_length);
    const auto sent_by = [&](int j) {
        return symbols.of(std::span(sent[j].samples), d_symbol_length);
    };
    if (transmitters() == 1) {
        if (d_estimators[0]->layout().data_reaches_echoes()) {
            // Only the first window has a header to measure the noise on.
            own_fit(0, window).noise = std::min(fit(0, window).noise, fit(0, 0).noise);
        }
        d_estimators[0]->refit(samples, sent_by(0), symbols.of(std::span(sent[0].variances), 1),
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
                d_noise[i] += sent[j].variances[symbols.first + i] *
                              static_cast<float>(fit(j, window).power());
            }
        }
    }
    for (const int j : heard) {
        // What is unknown of everyone's data counts as if it were this transmitter's.
        const auto power = static_cast<float>(fit(j, window).power());
        d_uncertainty.resize(symbols.count);
        std::ranges::transform(d_noise, d_uncertainty.begin(),
                               [power](float variance) { return variance / power; });
        restore_echo(j);
        d_estimators[j]->refit(d_residual, sent_by(j), d_uncertainty, own_fit(j, window));
        remove_echo(j, window, sent_by(j));
    }
}

bool AntennaTracker::hears(int transmitter, std::size_t window) const
{
    if (transmitters() == 1) {
        return true;
    }
    // Weaker than this, a packet could not be decoded. The samples have unit power.
    return fit(transmitter, window).power() >
           std::max(0.03F * fit(transmitter, window).noise, 1e-3F);
}

bool AntennaTracker::hears(int transmitter) const
{
    for (std::size_t window = 0; window < d_windows.size(); ++window) {
        if (hears(transmitter, window)) {
            return true;
        }
    }
    return false;
}

float AntennaTracker::noise(std::size_t window) const
{
    if (d_told_noise) {
        return *d_told_noise / (d_level * d_level);
    }
    float sum = 0;
    float heard = 0;
    for (int j = 0; j < transmitters(); ++j) {
        sum += hears(j, window) ? fit(j, window).noise : 0;
        heard += hears(j, window) ? 1 : 0;
    }
    return heard > 0 ? sum / heard : 1;
}

void AntennaTracker::write_taps(std::span<Sample> taps, int stride)
{
    const PilotLayout& layout = d_estimators[0]->layout();
    const std::size_t width = layout.taps();
    check_size("taps", taps.size(), transmitters() * divide_up(d_samples.size(), stride) * width);
    Taps expanded;
    Samples per_sample;
    auto out = taps.begin();
    for (int j = 0; j < transmitters(); ++j) {
        for (std::size_t window = 0; window < d_windows.size(); ++window) {
            const std::size_t first = d_windows[window].first * d_symbol_length;
            const std::size_t count = d_windows[window].count * d_symbol_length;
            per_sample.resize(count * width);
            d_estimators[j]->expand(fit(j, window), 0, expanded);
            expanded.write_per_sample(per_sample, layout.taps(), *layout.waveform());
            for (std::size_t t = round_up(first, stride) - first; t < count; t += stride) {
                out = std::ranges::transform(nth(std::span(per_sample), t, width), out,
                                             [this](Sample tap) { return tap * d_level; })
                          .out;
            }
        }
    }
}

float AntennaTracker::power(std::size_t window) const
{
    double sum = 0;
    for (int j = 0; j < transmitters(); ++j) {
        sum += fit(j, window).power();
    }
    return static_cast<float>(sum);
}

float AntennaTracker::observe(std::size_t window, const Window& symbols, std::span<Sample> samples,
                              std::span<Taps> taps)
{
    const int skipped = symbols.first - d_windows[window].first;
    std::ranges::copy(symbols.of(std::span(d_samples), d_symbol_length), samples.begin());
    // The weakest transmitter needs its SNR too.
    float floor = INFINITY;
    for (int j = 0; j < transmitters(); ++j) {
        const auto own = static_cast<float>(fit(j, window).power());
        floor = hears(j, window) ? std::min(floor, own / d_enough_snr) : floor;
    }
    float variance = floor < INFINITY ? std::max(noise(window), floor) : noise(window);
    for (int j = 0; j < transmitters(); ++j) {
        const PilotLayout& layout = d_estimators[j]->layout();
        if (hears(j, window)) {
            const ChannelFit* own = &fit(j, window);
            if (floor > noise(window)) {
                d_rough_fit = *own;
                d_rough_fit.trim(floor / 2);
                own = &d_rough_fit;
            }
            d_estimators[j]->expand(*own, skipped, taps[j]);
            variance += fit(j, window).error * layout.data_power();
        } else {
            taps[j].reshape(symbols.count, layout.waveform()->size(), 0, 0, fit(j, window).hold);
        }
        cancel_pilots(layout, taps[j], samples);
    }
    return variance;
}

} // namespace gr::ngma

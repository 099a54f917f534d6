// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/channel_tracker.h"

#include "dsp/estimate/estimators.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// A dead antenna may hold a tone, which a pilot can take for a clear channel. Only a tone is still
// like itself at a lag beyond the channel's taps. Returns its power over the rest's, if above 1.
float tone_over_rest(std::span<const Sample> samples, std::size_t taps)
{
    constexpr std::size_t enough = 256;
    double share = 1;
    for (const std::size_t lag : {taps + 3, taps + 10}) {
        std::complex<double> product;
        double energy = 1e-300;
        for (std::size_t t = lag; t < std::min(samples.size(), lag + enough); ++t) {
            const std::complex<double> now = samples[t];
            const std::complex<double> earlier = samples[t - lag];
            product += now * std::conj(earlier);
            energy += (std::norm(now) + std::norm(earlier)) / 2;
        }
        share = std::min(share, std::abs(product) / energy);
    }
    return share > 0.5 ? static_cast<float>(share / (1.0001 - share)) : 0;
}

} // namespace

ChannelTracker::ChannelTracker(const LinkSettings& settings, const PilotLayouts& layouts,
                               int antennas, bool follows_carrier)
    : d_symbol_length(layouts[0]->waveform()->symbol_length()), d_taps(antennas * layouts.size())
{
    for (const auto& layout : layouts) {
        d_estimators.push_back(make_estimator(settings, layout));
    }
    d_antennas.assign(antennas, AntennaTracker(d_estimators, follows_carrier));
}

void ChannelTracker::start(std::span<const Sample> samples, int symbols, const Effort& effort)
{
    d_windows = d_estimators[0]->windows(symbols);
    if (d_keeps_symbols_apart) {
        d_windows.clear();
        for (int symbol = 0; symbol < symbols; ++symbol) {
            d_windows.push_back({symbol, 1});
        }
    }
    d_noise_floors.clear();
    d_damage.clear();
    for (std::size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        const auto own = nth(samples, antenna, samples.size() / d_antennas.size());
        d_antennas[antenna].start(own.first(symbols * d_symbol_length), d_windows, effort);
        if (d_antennas.size() > 1) {
            d_noise_floors.push_back(tone_over_rest(own, d_estimators[0]->layout().taps()));
        }
    }
}

void ChannelTracker::keep_symbols_apart(float noise)
{
    d_keeps_symbols_apart = true;
    for (AntennaTracker& antenna : d_antennas) {
        antenna.tell_noise(noise);
    }
}

void ChannelTracker::be_exact() { std::ranges::for_each(d_antennas, &AntennaTracker::be_exact); }

bool ChannelTracker::is_good_enough() const
{
    return std::ranges::all_of(d_antennas, &AntennaTracker::is_good_enough);
}

int ChannelTracker::symbols_for_noise() const
{
    return std::ranges::max_element(d_antennas, {}, &AntennaTracker::symbols_for_noise)
        ->symbols_for_noise();
}

void ChannelTracker::fit_pilots(std::size_t window)
{
    for (AntennaTracker& antenna : d_antennas) {
        antenna.fit_pilots(window);
    }
}

void ChannelTracker::refit(std::size_t window, std::span<const Sent> sent)
{
    for (AntennaTracker& antenna : d_antennas) {
        antenna.refit(window, sent);
    }
}

void ChannelTracker::measure_noise(std::span<const Sent> sent)
{
    for (AntennaTracker& antenna : d_antennas) {
        antenna.measure_noise(sent);
    }
}

void ChannelTracker::write_taps(std::span<Sample> taps, int stride)
{
    for (std::size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        d_antennas[antenna].write_taps(nth(taps, antenna, taps.size() / d_antennas.size()), stride);
    }
}

bool ChannelTracker::hears(int transmitter) const
{
    return std::ranges::any_of(
        d_antennas, [transmitter](const AntennaTracker& own) { return own.hears(transmitter); });
}

// What cleaning took of the signal acts as noise. The estimator measured the window's mean of it.
void ChannelTracker::spread_damage(std::size_t antenna, std::size_t window, const Window& symbols)
{
    const auto all = d_windows[window].of(std::span(d_damage), 1);
    const float mean = std::reduce(all.begin(), all.end()) / static_cast<float>(all.size());
    const float power = d_antennas[antenna].power(window);
    const auto noise = nth(std::span(d_noise), antenna, symbols.count);
    for (int symbol = 0; symbol < symbols.count; ++symbol) {
        const float more = (d_damage[symbols.first + symbol] - mean) * power;
        noise[symbol] = std::max(noise[symbol] + more, noise[symbol] / 2);
    }
}

Reception ChannelTracker::reception(std::size_t window, int first_symbol)
{
    const int skipped = std::max(first_symbol - d_windows[window].first, 0);
    const Window symbols{d_windows[window].first + skipped, d_windows[window].count - skipped};
    d_noise.resize(d_antennas.size() * symbols.count);
    d_samples.resize(d_noise.size() * d_symbol_length);
    for (std::size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        const auto samples = nth(std::span(d_samples), antenna, symbols.count * d_symbol_length);
        float noise = d_antennas[antenna].observe(
            window, symbols, samples, nth(std::span(d_taps), antenna, d_estimators.size()));
        if (d_antennas.size() > 1) {
            // Interference that no pilot sees must not pass for quiet.
            constexpr float fading_margin = 3;
            noise = std::max({noise, d_noise_floors[antenna],
                              static_cast<float>(mean_power(samples)) -
                                  fading_margin * d_antennas[antenna].power(window)});
        }
        std::ranges::fill(nth(std::span(d_noise), antenna, symbols.count), noise);
        if (!d_damage.empty()) {
            spread_damage(antenna, window, symbols);
        }
    }
    balance_antennas(d_samples, d_taps, d_noise);
    return {{symbols.first - first_symbol, symbols.count}, d_samples, d_taps, d_noise};
}

} // namespace gr::ngma

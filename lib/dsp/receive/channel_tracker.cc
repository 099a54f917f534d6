// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/channel_tracker.h"

#include "dsp/estimate/estimators.h"

#include <algorithm>

namespace gr::ngma {

ChannelTracker::ChannelTracker(const LinkSettings& settings, const PilotLayouts& layouts,
                               int antennas)
    : d_symbol_length(layouts[0]->waveform()->symbol_length()), d_taps(antennas * layouts.size())
{
    for (const auto& layout : layouts) {
        d_estimators.push_back(make_estimator(settings, layout));
    }
    d_antennas.assign(antennas, AntennaTracker(d_estimators));
}

void ChannelTracker::start(std::span<const Sample> samples, int symbols, float enough_snr)
{
    d_windows = d_estimators[0]->windows(symbols);
    for (std::size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        const auto own = nth(samples, antenna, samples.size() / d_antennas.size());
        d_antennas[antenna].start(own.first(symbols * d_symbol_length), d_windows, enough_snr);
    }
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

void ChannelTracker::write_taps(std::span<Sample> taps)
{
    for (std::size_t antenna = 0; antenna < d_antennas.size(); ++antenna) {
        d_antennas[antenna].write_taps(nth(taps, antenna, taps.size() / d_antennas.size()));
    }
}

bool ChannelTracker::hears(int transmitter) const
{
    return std::ranges::any_of(
        d_antennas, [transmitter](const AntennaTracker& own) { return own.hears(transmitter); });
}

int ChannelTracker::best_antenna() const
{
    const auto power = [](const AntennaTracker& antenna) { return antenna.power(0); };
    return static_cast<int>(std::ranges::max_element(d_antennas, {}, power) - d_antennas.begin());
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
            // A dead antenna may hold a tone that no pilot sees. That must not pass for quiet.
            constexpr float fading_margin = 3;
            noise = std::max(noise, static_cast<float>(mean_power(samples)) -
                                        fading_margin * d_antennas[antenna].power(window));
        }
        std::ranges::fill(nth(std::span(d_noise), antenna, symbols.count), noise);
    }
    balance_antennas(d_samples, d_taps, d_noise);
    return {{symbols.first - first_symbol, symbols.count}, d_samples, d_taps, d_noise};
}

} // namespace gr::ngma

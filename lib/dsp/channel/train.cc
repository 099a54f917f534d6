// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/train.h"

#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr double light_m_s = 299792458;

} // namespace

bool is_train(const ChannelSettings& settings)
{
    return settings.paths.empty() && !settings.response && settings.model.starts_with("train");
}

Train::Train(const ChannelSettings& settings)
    : TapSource(settings),
      d_masts(settings.model == "train" ? 1 : most_masts),
      d_speed_m_s(settings.speed_m_s),
      d_spacing_m(settings.mast_spacing_m),
      d_distance_m(settings.mast_distance_m),
      d_extent{settings.delay_s, settings.delay_s, settings.doppler_hz, d_spacing_m / d_speed_m_s}
{
    // A mast's distance grows no faster than its place along the track, so this bounds them all.
    d_extent.last_delay_s += d_masts > 1 ? d_masts / 2.0 * d_spacing_m / light_m_s : 0;
    const double last = sample_rate() * checked("the delay of the farthest mast, in seconds,",
                                                d_extent.last_delay_s, 0.0,
                                                DelayLines::max_delay_samples / sample_rate());
    const auto first = static_cast<int>(settings.delay_s * sample_rate());
    d_delays.resize(static_cast<int>(std::ceil(last)) - first + 2 * delay_half_width);
    std::iota(d_delays.begin(), d_delays.end(), first);
}

// A ray over a distance d has the amplitude 1 / d and the phase -d / wavelength, in cycles, where
// the wavelength is speed / doppler_hz. The receiver keeps its timing on the nearest mast.
void Train::taps_at(double time, std::span<Sample> taps) const
{
    // In mast spacings, with the masts at whole numbers.
    const double periods = seconds_at(time) / d_extent.period_s;
    const double place = std::isfinite(periods) ? periods - std::floor(periods) - 0.5 : 0;
    const double first_mast = std::floor(place + 1 - d_masts / 2.0);
    std::array<double, most_masts> distances_m{};
    double power = 0;
    for (int mast = 0; mast < d_masts; ++mast) {
        distances_m[mast] = std::hypot((first_mast + mast - place) * d_spacing_m, d_distance_m);
        power += 1 / (distances_m[mast] * distances_m[mast]);
    }
    const double nearest_m = *std::min_element(distances_m.begin(), distances_m.begin() + d_masts);

    std::ranges::fill(taps, Sample());
    for (int mast = 0; mast < d_masts; ++mast) {
        constexpr double steps_per_sample = 4096;
        const double delay_s = d_extent.first_delay_s + (distances_m[mast] - nearest_m) / light_m_s;
        const double centre =
            std::nearbyint(delay_s * sample_rate() * steps_per_sample) / steps_per_sample +
            delay_half_width;
        Line& line = d_lines[mast];
        if (line.centre != centre) {
            line = {centre, DelayLines({&centre, 1})};
        }
        const Sample gain(phasor(-distances_m[mast] * d_extent.doppler_hz / d_speed_m_s) /
                          (distances_m[mast] * std::sqrt(power)));
        line.filter.add(0, gain, taps.subspan(line.filter.delays()[0] - d_delays[0]));
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/fading.h"

#include "dsp/channel/fractional_delay.h"
#include "dsp/channel/profiles.h"
#include "dsp/channel/random.h"
#include "dsp/support/checks.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace gr::ngma {

Fading::Fading(const ChannelSettings& settings)
{
    constexpr int rays_per_fading_path = 24;
    const double rate = settings.sample_rate;
    Random random(settings.seed, Random::Stream::fading);
    for (const Path& path : paths_of(settings)) {
        Spread spread{d_rays.size(), 0, 0, {}};
        if (path.doppler_hz) {
            checked("a path's doppler_hz", *path.doppler_hz, -rate / 2, rate / 2);
            d_rays.push_back({path.gain, *path.doppler_hz / rate});
        } else {
            // One ray from each sector: the classical spectrum, and the exact power in every draw.
            for (int sector = 0; sector < rays_per_fading_path; ++sector) {
                const double angle = pi * (sector + random.uniform()) / rays_per_fading_path;
                d_rays.push_back(
                    {path.gain * phasor(random.uniform()) / std::sqrt(rays_per_fading_path),
                     settings.doppler_hz / rate * std::cos(angle)});
            }
        }
        spread.end_ray = d_rays.size();

        const double centre =
            checked("a path's delay_s", path.delay_s, 0.0, max_delay_samples / rate) * rate +
            delay_half_width;
        for (int tap = static_cast<int>(centre) - delay_half_width; tap < centre + delay_half_width;
             ++tap) {
            if (const double weight = delay_response(tap - centre); weight != 0) {
                spread.first_tap = tap - spread.weights.size();
                spread.weights.push_back(static_cast<float>(weight));
            }
        }
        d_paths.push_back(std::move(spread));
    }
    collect_delays();
}

// Lists the taps in use, and turns each path's first delay into a place in that list.
void Fading::collect_delays()
{
    std::set<int> used;
    for (const Spread& path : d_paths) {
        for (std::size_t i = 0; i < path.weights.size(); ++i) {
            used.insert(static_cast<int>(path.first_tap + i));
        }
    }
    d_delays.assign(used.begin(), used.end());
    for (Spread& path : d_paths) {
        path.first_tap = std::distance(used.begin(), used.find(static_cast<int>(path.first_tap)));
    }
}

void Fading::continue_from(const Fading& earlier, double time)
{
    for (std::size_t i = 0; i < d_rays.size(); ++i) {
        d_rays[i].start = earlier.d_rays.at(i).start * phasor(earlier.d_rays[i].frequency * time);
    }
}

double Fading::max_frequency() const
{
    double largest = 0;
    for (const Ray& ray : d_rays) {
        largest = std::max(largest, std::abs(ray.frequency));
    }
    return largest;
}

void Fading::taps_at(double time, std::span<Sample> taps) const
{
    std::vector<std::complex<double>> rays(d_rays.size());
    std::transform(d_rays.begin(), d_rays.end(), rays.begin(),
                   [time](const Ray& ray) { return ray.start * phasor(ray.frequency * time); });
    sum_rays(rays, taps);
}

void Fading::start_stepping(double step)
{
    d_stepped.clear();
    d_steps.clear();
    for (const Ray& ray : d_rays) {
        d_stepped.push_back(ray.start);
        d_steps.push_back(phasor(ray.frequency * step));
    }
}

void Fading::next_taps(std::span<Sample> taps)
{
    sum_rays(d_stepped, taps);
    std::transform(d_stepped.begin(), d_stepped.end(), d_steps.begin(), d_stepped.begin(),
                   std::multiplies());
}

void Fading::sum_rays(std::span<const std::complex<double>> rays, std::span<Sample> taps) const
{
    std::fill(taps.begin(), taps.end(), Sample());
    for (const Spread& path : d_paths) {
        const Sample gain(std::reduce(rays.data() + path.first_ray, rays.data() + path.end_ray));
        for (std::size_t i = 0; i < path.weights.size(); ++i) {
            taps[path.first_tap + i] += gain * path.weights[i];
        }
    }
}

} // namespace gr::ngma

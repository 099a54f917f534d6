// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/fading.h"

#include "dsp/channel/profiles.h"
#include "dsp/channel/random.h"
#include "dsp/support/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {

Fading::Fading(const ChannelSettings& settings) : TapSource(settings)
{
    constexpr int rays_per_fading_path = 24;
    const double rate = settings.sample_rate;
    const std::vector<Path> paths = paths_of(settings);
    Random random(settings.seed, Random::Stream::fading);
    std::vector<double> centres;
    for (const Path& path : paths) {
        if (path.doppler_hz) {
            checked("a path's doppler_hz", *path.doppler_hz, -rate / 2, rate / 2);
            d_rays.push_back({path.gain, *path.doppler_hz / rate});
        }
        // One ray from each sector gives the spectrum, and the exact power in every draw.
        for (int sector = 0; sector < rays_per_fading_path && !path.doppler_hz; ++sector) {
            const double quantile = (sector + random.uniform()) / rays_per_fading_path;
            d_rays.push_back(
                {path.gain * phasor(random.uniform()) / std::sqrt(rays_per_fading_path),
                 doppler_shift_hz(settings, quantile, count_of(centres), count_of(paths)) / rate});
        }
        d_first_rays.push_back(d_rays.size());

        const double longest_s = DelayLines::max_delay_samples / rate;
        const double delay_s =
            checked("a path's delay_s", path.delay_s, 0.0, longest_s) + settings.delay_s;
        checked("delay_s, with a path's own,", delay_s, 0.0, longest_s);
        centres.push_back(delay_s * rate + delay_half_width);
        d_extent = {
            std::min(d_extent.first_delay_s, delay_s), std::max(d_extent.last_delay_s, delay_s),
            std::max(d_extent.doppler_hz, std::abs(path.doppler_hz.value_or(settings.doppler_hz)))};
    }
    d_lines = DelayLines(centres);
    d_delays = d_lines.delays();
    advance(settings.start_s * rate);
}

void Fading::advance(double time)
{
    for (Ray& ray : d_rays) {
        ray.start *= phasor(ray.frequency * time);
    }
}

void Fading::continue_from(const TapSource& earlier)
{
    const auto& rays = dynamic_cast<const Fading&>(earlier).d_rays;
    for (std::size_t i = 0; i < d_rays.size(); ++i) {
        d_rays[i].start = rays.at(i).start;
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
    for (std::size_t path = 0; path + 1 < d_first_rays.size(); ++path) {
        const Sample gain(
            std::reduce(rays.data() + d_first_rays[path], rays.data() + d_first_rays[path + 1]));
        d_lines.add(path, gain, taps);
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/channel.h"

#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

const ChannelSettings& validated(const ChannelSettings& settings)
{
    constexpr double infinity = ChannelSettings::infinity;
    const double nyquist = checked("sample_rate", settings.sample_rate, 1.0, 1e10) / 2;
    checked("delay_spread_s", settings.delay_spread_s, 0.0, 1.0);
    checked("doppler_hz", settings.doppler_hz, 0.0, nyquist);
    checked("samples_per_symbol", settings.samples_per_symbol, 1.0, 1e4);
    checked("signal_power", settings.signal_power, 1e-20, 1e20);
    checked("snr_db", settings.snr_db, -100.0, infinity);
    checked("cfo_hz", settings.cfo_hz, -nyquist, nyquist);
    checked("clock_ppm", settings.clock_ppm, -1e4, 1e4);
    checked("phase_noise_hz", settings.phase_noise_hz, 0.0, nyquist);
    checked("iq_gain_db", settings.iq_gain_db, -20.0, 20.0);
    checked("iq_phase_deg", settings.iq_phase_deg, -90.0, 90.0);
    checked("dc_dbc", settings.dc_dbc, -infinity, 100.0);
    return settings;
}

const Interpolator& delay_filter()
{
    static const Interpolator filter(delay_response, delay_half_width, 2048);
    return filter;
}

} // namespace

Channel::Channel(const ChannelSettings& settings)
    : d_settings(validated(settings)),
      d_multipath(Fading(settings)),
      d_front_end(settings),
      d_resampler(delay_filter()),
      d_faded(latency),
      d_position(delay_half_width * Interpolator::one)
{
}

void Channel::configure(const ChannelSettings& settings)
{
    const bool same_rays = settings.model == d_settings.model &&
                           settings.paths == d_settings.paths && settings.seed == d_settings.seed;
    d_multipath.replace(Fading(validated(settings)), same_rays);
    d_front_end.configure(settings);
    d_settings = settings;
}

void Channel::process(std::span<const Sample> in, Samples& out)
{
    constexpr std::size_t max_chunk = 8192;
    while (!in.empty()) {
        const std::size_t count = std::min(in.size(), max_chunk);
        d_faded.resize(d_faded.size() + count);
        d_multipath.filter(in.first(count), std::span(d_faded).last(count));
        const std::size_t start = out.size();
        resample(out);
        d_front_end.apply(std::span(out).subspan(start));
        in = in.subspan(count);
    }
}

void Channel::resample(Samples& out)
{
    constexpr auto one = Interpolator::one;
    const auto step = Interpolator::to_position(1 / (1 + d_settings.clock_ppm * 1e-6));
    const auto end = (std::ssize(d_faded) - delay_half_width) * one;
    const auto count = divide_up(std::max<std::int64_t>(end - d_position, 0), step);
    out.resize(out.size() + count);
    const auto fresh = std::span(out).last(count);
    if (step == one && d_position % one == 0) {
        std::copy_n(d_faded.begin() + d_position / one, count, fresh.begin());
    } else {
        d_resampler.run(d_faded, d_position, step, fresh);
    }
    d_position += count * step;
    const auto spent = d_position / one - delay_half_width;
    d_faded.erase(d_faded.begin(), d_faded.begin() + spent);
    d_position -= spent * one;
}

void Channel::taps(double ahead, std::span<Sample> out) const
{
    check_size("taps", out.size(), tap_count());
    std::fill_n(out.begin(), delay_half_width, Sample());
    d_multipath.taps(ahead - delay_half_width, out.subspan(delay_half_width));
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/channel.h"

#include "dsp/channel/channel_settings.h"
#include "dsp/channel/nonlinear.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

const Interpolator& delay_filter()
{
    static const Interpolator filter(delay_response, delay_half_width, 2048);
    return filter;
}

} // namespace

Channel::Channel(const ChannelSettings& settings)
    : d_settings(validated(settings)),
      d_multipath(d_settings),
      d_front_end(d_settings),
      d_resampler(delay_filter()),
      d_faded(latency),
      d_position(delay_half_width * Interpolator::one)
{
}

void Channel::configure(const ChannelSettings& settings)
{
    const auto rays_of = [](const ChannelSettings& own) {
        return std::tie(own.model, own.paths, own.path_count, own.response, own.seed);
    };
    const ChannelSettings valid = validated(settings);
    d_multipath.configure(valid, rays_of(valid) == rays_of(d_settings));
    d_front_end.configure(valid);
    d_settings = valid;
}

void Channel::wait(double seconds)
{
    const std::int64_t samples =
        std::llround(checked("seconds", seconds, 0.0, max_wait_s) * d_settings.sample_rate);
    if (samples > 0) {
        d_multipath.wait(static_cast<double>(samples));
        d_front_end.wait(samples);
    }
}

void Channel::process(std::span<const Sample> in, Samples& out)
{
    constexpr std::size_t max_chunk = 8192;
    while (!in.empty()) {
        const std::size_t count = std::min(in.size(), max_chunk);
        d_faded.resize(d_faded.size() + count);
        auto sent = in.first(count);
        if (d_settings.amplifier_backoff_db < ChannelSettings::infinity) {
            d_amplified.assign(sent.begin(), sent.end());
            amplify(d_settings, d_amplified);
            sent = d_amplified;
        }
        d_multipath.filter(sent, std::span(d_faded).last(count));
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

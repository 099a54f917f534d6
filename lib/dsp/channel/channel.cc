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
      d_links(d_settings),
      d_resampler(delay_filter()),
      d_faded(static_cast<std::size_t>(d_settings.antennas), Samples(latency)),
      d_position(delay_half_width * Interpolator::one)
{
    for (int antenna = 0; antenna < count_of(d_faded); ++antenna) {
        d_front_ends.emplace_back(d_settings, antenna);
    }
}

void Channel::configure(const ChannelSettings& settings)
{
    const auto rays_of = [](const ChannelSettings& own) {
        return std::tie(own.model, own.paths, own.path_count, own.response, own.seed);
    };
    const ChannelSettings valid = validated(settings);
    if (std::tie(valid.antennas, valid.ports, valid.parallel) !=
        std::tie(d_settings.antennas, d_settings.ports, d_settings.parallel)) {
        refuse("antennas, ports or parallel is changed; they must stay as the channel was made");
    }
    d_links.configure(valid, rays_of(valid) == rays_of(d_settings));
    for (FrontEnd& front_end : d_front_ends) {
        front_end.configure(valid);
    }
    d_settings = valid;
}

void Channel::wait(double seconds)
{
    const std::int64_t samples =
        std::llround(checked("seconds", seconds, 0.0, max_wait_s) * d_settings.sample_rate);
    if (samples > 0) {
        d_links.wait(static_cast<double>(samples));
        for (FrontEnd& front_end : d_front_ends) {
            front_end.wait(samples);
        }
    }
}

void Channel::process(std::span<const std::span<const Sample>> in, std::span<Samples> out)
{
    constexpr std::size_t max_chunk = 8192;
    for (std::size_t done = 0; done < in[0].size(); done += max_chunk) {
        const std::size_t count = std::min(in[0].size() - done, max_chunk);
        d_sent.clear();
        for (const auto port : in) {
            d_sent.insert(d_sent.end(), &port[done], &port[done] + count);
        }
        if (d_settings.amplifier_backoff_db < ChannelSettings::infinity) {
            amplify(d_settings, d_sent);
        }
        d_arrived.resize(antennas() * count);
        d_links.filter(d_sent, d_arrived);

        Interpolator::Position next = 0;
        for (int antenna = 0; antenna < antennas(); ++antenna) {
            const auto arrived = nth(std::span(d_arrived), antenna, count);
            d_faded[antenna].insert(d_faded[antenna].end(), arrived.begin(), arrived.end());
            const std::size_t start = out[antenna].size();
            next = resample(d_faded[antenna], out[antenna]);
            d_front_ends[antenna].apply(std::span(out[antenna]).subspan(start));
        }
        d_position = next;
    }
}

// Returns the position of the output after those, within what is left.
Interpolator::Position Channel::resample(Samples& faded, Samples& out)
{
    constexpr auto one = Interpolator::one;
    const auto step = Interpolator::to_position(1 / (1 + d_settings.clock_ppm * 1e-6));
    const auto end = (std::ssize(faded) - delay_half_width) * one;
    const auto count = divide_up(std::max<std::int64_t>(end - d_position, 0), step);

    out.resize(out.size() + count);
    const auto fresh = std::span(out).last(count);
    if (step == one && d_position % one == 0) {
        std::copy_n(faded.begin() + d_position / one, count, fresh.begin());
    } else {
        d_resampler.run(faded, d_position, step, fresh);
    }

    const Interpolator::Position next = d_position + count * step;
    const auto spent = next / one - delay_half_width;
    faded.erase(faded.begin(), faded.begin() + spent);
    return next - spent * one;
}

void Channel::taps(double ahead, std::span<Sample> out) const
{
    const std::size_t paths = static_cast<std::size_t>(antennas()) * ports();
    const std::size_t count = d_links.tap_count();
    check_size("taps", out.size(), paths * tap_count());
    Samples faded(paths * count);
    d_links.taps(ahead - delay_half_width, faded);
    std::ranges::fill(out, Sample());
    for (std::size_t path = 0; path < paths; ++path) {
        std::ranges::copy(nth(std::span(faded), path, count),
                          nth(out, path, tap_count()).last(count).begin());
    }
}

} // namespace gr::ngma

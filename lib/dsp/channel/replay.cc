// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/replay.h"

#include "dsp/support/checks.h"

#include <algorithm>
#include <array>

namespace gr::ngma {
namespace {

constexpr int most_points = 12;

int snapshots_in(const MeasuredResponse& response)
{
    checked("the response's taps", response.tap_count, 1, DelayLines::max_delay_samples);
    checked("lead", response.lead, -(1 << 20), 1 << 20);
    checked("snapshot_rate_hz", response.snapshot_rate_hz, 1e-6, 1e10);
    checked("tap_rate_hz", response.tap_rate_hz, 1e-3, 1e12);
    return static_cast<int>(checked(
        "the response's snapshots",
        whole_units("the response", response.taps.size(), response.tap_count), 1, 1U << 30U));
}

// Lagrange's polynomial through the points 0, 1, ..., points - 1, at x.
std::array<float, most_points> lagrange_weights(int points, double x)
{
    std::array<float, most_points> weights{};
    for (int i = 0; i < points; ++i) {
        double above = 1;
        double below = 1;
        for (int j = 0; j < points; ++j) {
            above *= j == i ? 1 : x - j;
            below *= j == i ? 1 : i - j;
        }
        weights[i] = static_cast<float>(above / below);
    }
    return weights;
}

} // namespace

Replay::Replay(const ChannelSettings& settings)
    : TapSource(settings), d_response(settings.response), d_snapshots(snapshots_in(*d_response))
{
    const double spacing = sample_rate() / d_response->tap_rate_hz;
    const double first = settings.delay_s * sample_rate() - d_response->lead * spacing;
    // A path may come early by as much as its delay filter has to spare. Beyond that, all wait.
    const bool is_whole = spacing == std::floor(spacing) && first == std::floor(first);
    const double start = std::max(first, is_whole ? -delay_half_width : 0.0);
    const double end = start + (d_response->tap_count - 1) * spacing;
    if (end > DelayLines::max_delay_samples) {
        refuse("the response lasts ", end / sample_rate(), " s, which is ", end,
               " samples; they must be at most ", DelayLines::max_delay_samples,
               ", so lower the sample rate to near the response's bandwidth, ",
               d_response->tap_rate_hz, " Hz");
    }
    std::vector<double> centres(d_response->tap_count);
    for (int tap = 0; tap < count_of(centres); ++tap) {
        centres[tap] = delay_half_width + start + tap * spacing;
    }
    d_lines = DelayLines(centres);
    d_delays = d_lines.delays();
    d_extent = {start / sample_rate(), end / sample_rate(), d_response->max_doppler_hz,
                (d_snapshots - 1) / d_response->snapshot_rate_hz};
}

double Replay::max_frequency() const
{
    return d_snapshots > 1 ? d_response->snapshot_rate_hz / 2 / sample_rate() : 0;
}

void Replay::taps_at(double time, std::span<Sample> taps) const
{
    const int last = d_snapshots - 1;
    // A snapshot's time is that of the channel's output, which the clock's filter holds back.
    const double played = seconds_at(time + delay_half_width) * d_response->snapshot_rate_hz;
    const double place =
        last > 0 && std::isfinite(played) ? std::abs(std::remainder(played, 2.0 * last)) : 0;
    // As many points to each side as there are, since a lopsided polynomial would amplify noise.
    const auto before = static_cast<int>(place);
    const int points =
        std::min(std::clamp(2 * std::min(before + 1, last - before), 4, most_points), d_snapshots);
    const int first = std::clamp(before + 1 - points / 2, 0, d_snapshots - points);
    const auto weights = lagrange_weights(points, place - first);

    std::ranges::fill(taps, Sample());
    const std::size_t width = d_response->tap_count;
    for (std::size_t tap = 0; tap < width; ++tap) {
        Sample gain;
        for (int point = 0; point < points; ++point) {
            gain += weights[point] * d_response->taps[(first + point) * width + tap];
        }
        d_lines.add(tap, gain, taps);
    }
}

} // namespace gr::ngma

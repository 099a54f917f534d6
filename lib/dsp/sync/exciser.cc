// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/exciser.h"

#include "dsp/support/append.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <array>
#include <utility>

namespace gr::ngma {
namespace {

// Shares of the band's power in the bins that stand out. The filter starts after one stretch with
// the first or two with the second, and then acts on each stretch that has the third.
constexpr float sure_share = 0.85F;
constexpr float suspect_share = 0.35F;
constexpr float least_share = 0.1F;

// Interferers come back, and each start of the filter may cost a frame.
constexpr int hops_after_interference = 4096;

// A strong mean may be a slow tone. If so, that shows within this time, and keeps the filter on.
constexpr int hops_after_dc = 64;
// A clean stream is looked at once in this many hops.
constexpr int hops_between_looks = 4;

// A burst that starts from silence shows only its preamble's repeats, which make lines too.
bool is_steady(std::span<const Sample> stretch)
{
    std::array<double, 4> powers{};
    for (std::size_t quarter = 0; quarter < powers.size(); ++quarter) {
        powers[quarter] = mean_power(nth(stretch, quarter, stretch.size() / powers.size()));
    }
    return 4 * std::ranges::min(powers) > std::ranges::max(powers);
}

} // namespace

Exciser::Exciser(const LinkConfig& config)
    : d_finder(config),
      d_hop(d_finder.size() / 2),
      d_recent(3 * d_hop),
      d_interference(2 * d_hop),
      d_overlap(d_hop)
{
}

void Exciser::push(std::span<const Sample> samples, bool ended, Samples& out, Damage& damage)
{
    while (!samples.empty()) {
        const std::size_t count = std::min(samples.size(), d_hop - d_filled);
        std::ranges::transform(samples.first(count), &hops(2, 1)[d_filled],
                               [dc = d_dc](Sample sample) { return sample - dc; });
        samples = samples.subspan(count);
        d_filled += count;
        d_held += count;
        d_taken += static_cast<std::int64_t>(count);
        // The first stretch waits until it has been looked at. Any frame is longer.
        if (d_hops >= std::max<std::int64_t>(d_filters_until, 2)) {
            release(out);
        }
        if (d_filled == d_hop) {
            end_hop(out, damage);
        }
    }
    if (ended && d_hops < d_filters_until) {
        // Zeros push the rest through the filter.
        const std::size_t end = out.size() + d_held;
        push(Samples(2 * d_hop, d_dc), false, out, damage);
        out.resize(end);
        d_taken -= static_cast<std::int64_t>(2 * d_hop);
        d_held = 0;
    } else if (ended) {
        release(out);
    }
}

void Exciser::release(Samples& out)
{
    const auto held = std::span(d_recent).first(2 * d_hop + d_filled).last(d_held);
    append_samples(out, held);
    d_held = 0;
}

void Exciser::end_hop(Samples& out, Damage& damage)
{
    const bool was_filtering = d_hops++ < d_filters_until;
    if (was_filtering) {
        filter(1, out, damage);
    } else if (const int wanted = d_hops >= d_next_look ? watch() : 0; wanted > 0) {
        d_filters_until = d_hops + wanted;
        filter(0, out, damage);
        filter(1, out, damage);
    }
    if (d_hops >= std::max<std::int64_t>(d_filters_until, 2)) {
        release(out);
    }
    std::ranges::copy(hops(1, 2), d_recent.begin());
    d_filled = 0;
}

// Says for how many hops the filter is needed.
int Exciser::watch()
{
    auto found = d_finder.examine(hops(1, 2));
    const bool has_strong_mean = found.mean_share > sure_share;
    if (follow_dc(found)) {
        found = d_finder.examine(hops(1, 2));
    }
    const bool is_suspect = found.share > suspect_share && is_steady(hops(1, 2));
    const bool was_suspect = std::exchange(d_was_suspect, is_suspect);
    d_next_look = d_hops + (found.share > suspect_share ? 2 : hops_between_looks);
    if (is_suspect && (was_suspect || found.share > sure_share || d_hops == 2)) {
        return hops_after_interference;
    }
    return has_strong_mean ? hops_after_dc : 0;
}

// The synchroniser takes a weak DC out of each frame, which a step in the middle of one would
// spoil. A mean that keeps changing is a slow tone, and left to the filter.
bool Exciser::follow_dc(const NarrowbandFinder::Finding& found)
{
    d_recent_dc_steps *= 0.95F;
    if (!(found.mean_share > (d_hops == 2 ? least_share : 0.5F)) || d_recent_dc_steps > 2.5F) {
        return false;
    }
    ++d_recent_dc_steps;
    d_dc += found.mean;
    for (Sample& sample : hops(1, 2)) {
        sample -= found.mean;
    }
    return true;
}

// Takes the stretch that begins with this hop, and so completes that hop.
void Exciser::filter(std::size_t first_hop, Samples& out, Damage& damage)
{
    const auto found = d_finder.examine(hops(first_hop, 2));
    const bool acts = found.share > least_share;
    if (acts) {
        d_finder.write_interference(d_interference);
    } else {
        std::ranges::fill(d_interference, Sample());
    }
    if (found.share > suspect_share) {
        d_filters_until = d_hops + hops_after_interference;
    }
    const float own_damage = acts ? found.damage : 0;
    const float share = (own_damage + std::exchange(d_overlap_damage, own_damage)) / 2;
    // After the stream's end, some of the hop may have left already.
    if (const std::size_t later = (2 - first_hop) * d_hop; d_held > later) {
        const auto hop = hops(first_hop, 1);
        for (std::size_t t = d_hop - (d_held - later); t < d_hop; ++t) {
            out.push_back(hop[t] - d_overlap[t] - d_interference[t]);
        }
        d_held = later;
        if (share > 0) {
            damage.add(d_taken - static_cast<std::int64_t>(later + d_hop), static_cast<int>(d_hop),
                       share);
            d_filtered += d_hop;
        }
    }
    std::ranges::copy(std::span(d_interference).last(d_hop), d_overlap.begin());
}

} // namespace gr::ngma

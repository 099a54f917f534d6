// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/narrowband_finder.h"

#include "dsp/pilots/pilot_layout.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <bit>

namespace gr::ngma {
namespace {

constexpr int stretch_periods = 512;

// Over the level: a bin that starts a run of interference, and the least that a run goes on over.
constexpr float least_seed = 25;
constexpr float least_in_run = 2.5F;
// 70 dB. An antenna with nothing but a tone must keep a trace of it, or the filter's own rounding
// would be taken for its signal.
constexpr float most_taken = 1 - 3e-4F;

std::vector<float> hann(int size)
{
    std::vector<float> window(size);
    for (int t = 0; t < size; ++t) {
        window[t] = static_cast<float>(0.5 - 0.5 * std::cos(2 * pi * t / size));
    }
    return window;
}

// Of 2^k, 3 2^k and 5 2^k, at which FFTs are fast, the nearest.
int fast_size(double wanted)
{
    const int unit = static_cast<int>(std::bit_floor(static_cast<unsigned>(wanted))) / 4;
    return unit * std::ranges::min({4, 5, 6, 8}, {},
                                   [&](int factor) { return std::abs(factor * unit - wanted); });
}

// A comb of pilots makes lines in the spectrum. This is the highest over the data's level.
float highest_pilot_line(const PilotLayout& layout)
{
    const Samples& pilot = layout.pilot_samples();
    const std::vector<float> window = hann(stretch_periods);
    const Fft fft(stretch_periods);
    for (int t = 0; t < stretch_periods; ++t) {
        fft.input()[t] = window[t] * pilot[t % pilot.size()];
    }
    const std::span bins(fft.forward(), stretch_periods);
    const Sample peak = std::ranges::max(bins, {}, [](Sample bin) { return std::norm(bin); });
    // The window's squares add up to 3/8 of its length.
    return std::norm(peak) / (0.375F * stretch_periods * layout.data_power());
}

} // namespace

NarrowbandFinder::NarrowbandFinder(const LinkConfig& config)
    : d_window(hann(fast_size(stretch_periods * config.settings().samples_per_symbol))),
      d_fft(size())
{
    const PilotLayout& layout = *config.pilot_layout();
    // Fading may lift a line far above the median, and give the lines more than their share.
    d_seed = std::max(least_seed, 8 * highest_pilot_line(layout));
    if (d_seed > least_seed) {
        const float share = layout.pilot_energy() / static_cast<float>(layout.waveform()->size());
        d_own_share = std::min(1.2F * share, 0.5F);
    }
    const double bins_in_band = size() / config.settings().samples_per_symbol;
    // The pulse's edges, and the furthest that the carrier may be off.
    const double reach = 0.5 * (1 + config.settings().rolloff) + 0.06;
    d_reach = std::min(static_cast<int>(reach * bins_in_band), size() / 2 - 1);
    d_flat_half = static_cast<int>(0.45 * bins_in_band);
    d_bins.resize(2 * d_reach + 1);
    d_powers.resize(d_bins.size());
}

void NarrowbandFinder::transform(std::span<const Sample> stretch)
{
    // Scaled so that the inverse gives the samples back, and that no power overflows.
    const float scale = 1 / static_cast<float>(size());
    std::ranges::transform(stretch, d_window, d_fft.input(),
                           [scale](Sample sample, float own) { return sample * (own * scale); });
    const std::span spectrum(d_fft.forward(), size());
    std::ranges::copy(spectrum.last(d_reach), d_bins.begin());
    std::ranges::copy(spectrum.first(d_reach + 1), d_bins.begin() + d_reach);
    std::ranges::transform(d_bins, d_powers.begin(), [](Sample bin) { return std::norm(bin); });
}

// The signal's mean power in a bin, from the median. Neighbours are alike, so half are enough.
float NarrowbandFinder::level()
{
    d_sorted.clear();
    for (int place = d_reach - d_flat_half; place <= d_reach + d_flat_half; place += 2) {
        d_sorted.push_back(d_powers[place]);
    }
    const auto middle = d_sorted.begin() + std::ssize(d_sorted) / 2;
    std::ranges::nth_element(d_sorted, middle);
    return *middle / std::numbers::ln2_v<float>;
}

// Whether the median is so high that no bin can be a seed. Counting is quicker than finding it.
bool NarrowbandFinder::is_even() const
{
    const float highest = std::reduce(d_powers.begin(), d_powers.end(), 0.0F,
                                      [](float a, float b) { return std::max(a, b); });
    const float least_median = std::numbers::ln2_v<float> * highest / d_seed;
    int below = 0;
    for (int place = d_reach - d_flat_half; place <= d_reach + d_flat_half; place += 2) {
        below += d_powers[place] <= least_median ? 1 : 0;
    }
    return 2 * below < d_flat_half;
}

NarrowbandFinder::Finding NarrowbandFinder::examine(std::span<const Sample> stretch)
{
    transform(stretch);
    const int places = count_of(d_powers);
    const float total = std::reduce(d_powers.begin(), d_powers.end(), 1e-37F);
    // The window halves a constant, and spreads a third of its power to the next bins.
    Finding found{2.0F * d_bins[d_reach], 1.5F * d_powers[d_reach] / total};
    d_taken.assign(places, 0.0F);
    if (is_even()) {
        return found;
    }
    const float own = level();
    const auto goes_on = [&](int place, int step) {
        return std::min(place, place + step) >= 0 && std::max(place, place + step) < places &&
               d_taken[place] == 0 &&
               d_powers[place] + d_powers[place + step] > 2 * least_in_run * own;
    };
    const auto take = [&](int place) {
        // Wiener's weight, for a bin in which the signal has the level's power.
        d_taken[place] = std::clamp(1 - own / d_powers[place], 1e-6F, most_taken);
        found.damage += std::abs(place - d_reach) <= d_flat_half ? d_taken[place] : 0;
    };
    for (int seed = 0; seed < places; ++seed) {
        if (d_powers[seed] <= d_seed * own) {
            continue;
        }
        found.share += d_powers[seed] / total;
        if (d_taken[seed] == 0) {
            take(seed);
            for (const int step : {-1, 1}) {
                for (int place = seed + step; goes_on(place, step); place += step) {
                    take(place);
                }
            }
        }
    }
    found.share = (found.share - d_own_share) / (1 - d_own_share);
    found.damage /= static_cast<float>(2 * d_flat_half + 1);
    return found;
}

void NarrowbandFinder::write_interference(std::span<Sample> samples)
{
    Sample* spectrum = d_fft.input();
    std::fill_n(spectrum, size(), Sample());
    for (int place = 0; place < count_of(d_bins); ++place) {
        if (d_taken[place] > 0) {
            spectrum[bin_of(place)] = d_taken[place] * d_bins[place];
        }
    }
    std::copy_n(d_fft.inverse(), size(), samples.begin());
}

} // namespace gr::ngma

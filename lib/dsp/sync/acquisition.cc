// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/acquisition.h"

#include "dsp/support/pulse.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

constexpr int segment = preamble::segment_length;
constexpr int echo_reach = 16;
// In cycles per symbol period: the stated limit of 3 / 64, with room for Doppler and for noise.
constexpr double searched_offset = 3.5 / 64;

// Something far louder may end just before a burst, and must not outweigh its preamble.
void limit_margins(std::span<Sample> symbols, std::size_t margin)
{
    const auto ceiling =
        static_cast<float>(9 * mean_power(symbols.subspan(margin, symbols.size() - 2 * margin)));
    for (const auto end : {symbols.first(margin), symbols.last(margin)}) {
        for (Sample& symbol : end) {
            if (std::norm(symbol) > ceiling) {
                symbol *= std::sqrt(ceiling / std::norm(symbol));
            }
        }
    }
}

} // namespace

Acquisition::Acquisition(int channel_taps) : d_channel_taps(channel_taps)
{
    for (int alias = -max_alias; alias <= max_alias; ++alias) {
        Samples& reference = d_references[alias + max_alias] = preamble::segment();
        rotate(reference.data(), 0, static_cast<double>(alias) / segment, reference.data(),
               segment);
    }
}

std::optional<Acquisition::Found> Acquisition::acquire(SymbolSampler& sampler,
                                                       const Lock& detection)
{
    // Noise passes this at one of the 192 lags and frequencies once in 2000 detections.
    constexpr double min_peak_over_mean = 6;
    fold(sampler, detection, reach);
    const Peak peak = strongest_echo(detection.frequency * detection.step);
    if (!(peak.power > min_peak_over_mean * mean_power(d_symbols))) {
        return std::nullopt;
    }

    Lock lock = detection.after(peak.lag - reach);
    lock.frequency += peak.alias / (segment * lock.step);
    lock.dc = measure_dc(sampler, lock);
    lock = lock.after(best_sampling_phase(sampler, lock));
    fold(sampler, lock, echo_reach);
    correlate_parts(0);
    const double coarse_frequency = lock.frequency;
    lock.frequency += residual_frequency() / lock.step;
    return Found{lock.after(preamble::length - tap_of_centre_lag()),
                 lock.after(-pulse_half_span).position, coarse_frequency};
}

// Adds up the segments of each part with their signs, which leaves one segment to correlate.
void Acquisition::fold(SymbolSampler& sampler, const Lock& lock, int lags_each_side)
{
    d_symbols.resize(preamble::length + 2 * lags_each_side);
    sampler.read(lock.after(-lags_each_side), d_symbols);
    limit_margins(d_symbols, lags_each_side + segment);
    for (Samples& folded : d_folded) {
        folded.assign(segment + 2 * lags_each_side, Sample());
    }
    for (int i = 0; i < preamble::segments; ++i) {
        Samples& folded = d_folded[i * parts / preamble::segments];
        for (int t = 0; t < count_of(folded); ++t) {
            folded[t] += static_cast<float>(preamble::signs[i]) * d_symbols[i * segment + t];
        }
    }
}

void Acquisition::correlate_parts(int alias)
{
    d_profile.assign(d_folded[0].size() - segment, 0.0);
    for (int part = 0; part < parts; ++part) {
        d_echoes[part].resize(d_profile.size());
        correlate(d_folded[part].data(), d_references[alias + max_alias], d_echoes[part]);
        for (std::size_t lag = 0; lag < d_profile.size(); ++lag) {
            d_profile[lag] +=
                std::norm(std::complex<double>(d_echoes[part][lag])) / preamble::length;
        }
    }
}

// A wrong frequency smears the echoes over all lags. Among many echoes that may well make the
// highest peak, but not the strongest few together.
Acquisition::Peak Acquisition::strongest_echo(double frequency)
{
    constexpr int counted = 6;
    Peak best;
    double most = 0;
    for (int alias = -max_alias; alias <= max_alias; ++alias) {
        if (std::abs(frequency + static_cast<double>(alias) / segment) > searched_offset) {
            continue;
        }
        correlate_parts(alias);
        for (int first = 0; first + echo_reach <= count_of(d_profile); first += echo_reach / 4) {
            const auto lags = std::span(d_profile).subspan(first, echo_reach);
            if (std::reduce(lags.begin(), lags.end()) <= most) {
                continue;
            }
            std::array<double, counted> strongest{};
            std::ranges::partial_sort_copy(lags, strongest, std::greater());
            if (const double sum = std::reduce(strongest.begin(), strongest.end()); sum > most) {
                most = sum;
                best = {strongest[0],
                        first + static_cast<int>(std::ranges::max_element(lags) - lags.begin()),
                        alias};
            }
        }
    }
    return best;
}

// The energy that symbol-spaced samples catch is a sinusoid in their phase: three points fix it.
double Acquisition::best_sampling_phase(SymbolSampler& sampler, const Lock& lock)
{
    std::complex<double> line = 0;
    for (const double phase : {-1.0 / 3, 0.0, 1.0 / 3}) {
        fold(sampler, lock.after(phase), echo_reach / 2);
        correlate_parts(0);
        line += std::reduce(d_profile.begin(), d_profile.end()) * phasor(phase);
    }
    return cycles_of(line);
}

// In cycles per symbol period, from the turn of the echoes between parts.
double Acquisition::residual_frequency() const
{
    std::complex<double> turn = 0;
    for (std::size_t lag = 0; lag < d_profile.size(); ++lag) {
        for (int part = 1; part < parts; ++part) {
            turn += d_profile[lag] * std::complex<double>(d_echoes[part][lag]) *
                    std::conj(std::complex<double>(d_echoes[part - 1][lag]));
        }
    }
    return cycles_of(turn) * parts / preamble::length;
}

// Puts the echoes a third of the way into the taps, as late ones that are faded now may return.
// An echo costs more the nearer it is to either end, and most beyond.
int Acquisition::tap_of_centre_lag() const
{
    const double sidelobes = 0.02 * std::ranges::max(d_profile);
    const double noise = 3 * std::ranges::min(d_profile) + 2 * mean_power(d_symbols);
    const int last = d_channel_taps - 1;
    const int ideal = d_channel_taps / 3;
    const auto cost = [&](int centre) {
        double total = 0;
        for (int lag = 0; lag < count_of(d_profile); ++lag) {
            const int tap = centre + lag - echo_reach;
            const double out = (tap - ideal) / (tap < ideal ? ideal + 1.0 : last - ideal + 1.0);
            const double penalty = tap < 0 || tap > last ? 10 : out * out * out * out;
            total += std::max(d_profile[lag] - sidelobes - noise, 0.0) * penalty;
        }
        return total;
    };
    int best = ideal;
    double least = cost(ideal);
    for (int centre = std::max(ideal - echo_reach, 0); centre <= std::min(ideal + echo_reach, last);
         ++centre) {
        if (const double trial = cost(centre); trial < least) {
            least = trial;
            best = centre;
        }
    }
    return best;
}

// Subtracting each segment from the next cancels the preamble through any channel, but not DC.
Sample Acquisition::measure_dc(SymbolSampler& sampler, const Lock& lock)
{
    // Early and late in a segment, echoes of its neighbours spoil the repetition.
    constexpr int first = 10;
    constexpr int end = 28;
    d_symbols.resize(preamble::length);
    sampler.read({.position = lock.position, .step = lock.step}, d_symbols);
    const std::complex<double> turn = phasor(lock.frequency * lock.step * segment);
    std::complex<double> matched = 0;
    double weight = 0;
    double energy = 0;
    for (int i = 0; i + 1 < preamble::segments; ++i) {
        const std::complex<double> repeat = static_cast<double>(preamble::change(i)) * turn;
        for (int t = i * segment + first; t < i * segment + end; ++t) {
            const auto difference = std::complex<double>(d_symbols[t + segment]) -
                                    repeat * std::complex<double>(d_symbols[t]);
            matched += std::conj(1.0 - repeat) * difference;
            weight += std::norm(1.0 - repeat);
            energy += std::norm(difference);
        }
    }
    // An estimate that noise could explain would only add a tone.
    const double explained = std::norm(matched) / weight;
    const double chance = (energy - explained) / ((preamble::segments - 1) * (end - first));
    return explained > 12 * chance ? Sample(matched / weight) : Sample();
}

} // namespace gr::ngma

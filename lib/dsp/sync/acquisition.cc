// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/acquisition.h"

#include "dsp/pilots/pilot_layout.h"
#include "dsp/support/pulse.h"
#include "dsp/support/vector_ops.h"
#include "dsp/sync/interference.h"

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

// Early and late in a segment, echoes of its neighbours spoil the repetition.
constexpr int first_repeated = 10;
constexpr int end_repeated = 28;

// Subtracting each segment from the next cancels the preamble through any channel. Calls
// use(difference, factor) for each such difference, where the factor is what is left of a constant.
template <typename Use>
void for_differences(std::span<const Sample> symbols, std::complex<double> turn, const Use& use)
{
    for (int i = 0; i + 1 < preamble::segments; ++i) {
        const std::complex<double> repeat = static_cast<double>(preamble::change(i)) * turn;
        for (int t = i * segment + first_repeated; t < i * segment + end_repeated; ++t) {
            use(std::complex<double>(symbols[t + segment]) -
                    repeat * std::complex<double>(symbols[t]),
                1.0 - repeat);
        }
    }
}

constexpr int differences = (preamble::segments - 1) * (end_repeated - first_repeated);

Sample dc_in(std::span<const Sample> symbols, std::complex<double> turn)
{
    std::complex<double> matched = 0;
    double weight = 0;
    double energy = 0;
    for_differences(symbols, turn, [&](std::complex<double> difference, std::complex<double> left) {
        matched += std::conj(left) * difference;
        weight += std::norm(left);
        energy += std::norm(difference);
    });
    // An estimate that noise could explain would only add a tone.
    const double explained = std::norm(matched) / weight;
    const double chance = (energy - explained) / differences;
    return explained > 12 * chance ? Sample(matched / weight) : Sample();
}

} // namespace

// Late echoes that are faded or weak now must find room, so the strongest comes early. But in an
// uplink it may be that of the latest user.
Acquisition::Acquisition(const LinkConfig& config)
    : d_channel_taps(config.settings().channel_taps),
      d_ideal_tap(config.transmitters() > 1 ? d_channel_taps / 3 : std::min(d_channel_taps / 3, 5)),
      d_antennas(config.antennas()),
      d_far_echoes(config.pilot_layout()->usable_doppler()),
      d_folded(static_cast<std::size_t>(d_antennas) * parts),
      d_echoes(d_folded.size())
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
    // Several antennas average it, so the threshold can be lower.
    const double min_peak_over_mean = 1 + 5 / std::sqrt(d_antennas);
    Lock lock = detection;
    read(sampler, lock, reach);
    if (d_antennas > 1) {
        mix_antennas(lock.whitening.emplace(learn_whitening()), d_antennas, d_symbols);
    }
    fold(reach);
    const Peak peak = strongest_echo(detection.frequency * detection.step);
    if (!(peak.power > min_peak_over_mean * total_power())) {
        return std::nullopt;
    }

    lock = lock.after(peak.lag - reach);
    lock.frequency += peak.alias / (segment * lock.step);
    lock.dc = measure_dc(sampler, lock);
    lock = lock.after(best_sampling_phase(sampler, lock));
    read(sampler, lock, echo_reach);
    fold(echo_reach);
    correlate_parts(0);
    const double coarse_frequency = lock.frequency;
    lock.frequency += residual_frequency() / lock.step;
    std::vector<double> shares = clarity();
    return Found{lock.after(preamble::length - tap_of_strongest_echo(sampler, lock)),
                 lock.after(-pulse_half_span).position, coarse_frequency, std::move(shares)};
}

void Acquisition::read(SymbolSampler& sampler, const Lock& lock, int lags_each_side)
{
    d_symbols.resize(static_cast<std::size_t>(d_antennas) *
                     (preamble::length + 2 * lags_each_side));
    sampler.read(lock.after(-lags_each_side), d_symbols);
}

// From symbols that were read with the detection's reach, and so without its carrier offset.
AntennaMatrix Acquisition::learn_whitening()
{
    std::vector<std::complex<double>> repeats(static_cast<std::size_t>(d_antennas) * differences);
    double power = 0;
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        const auto symbols = symbols_of(antenna).subspan(reach, preamble::length);
        std::size_t at = antenna;
        for_differences(symbols, 1,
                        [&](std::complex<double> difference, std::complex<double> /*left*/) {
                            repeats[at] = difference;
                            at += d_antennas;
                        });
        power += mean_power(symbols) / d_antennas;
    }
    return whitening_for(repeats, d_antennas, power);
}

// Adds up the segments of each part with their signs, which leaves one segment to correlate.
void Acquisition::fold(int lags_each_side)
{
    for (Samples& folded : d_folded) {
        folded.assign(segment + 2 * lags_each_side, Sample());
    }
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        const auto symbols = symbols_of(antenna);
        limit_margins(symbols, lags_each_side + segment);
        for (int i = 0; i < preamble::segments; ++i) {
            Samples& folded = d_folded[antenna * parts + i * parts / preamble::segments];
            for (int t = 0; t < count_of(folded); ++t) {
                folded[t] += static_cast<float>(preamble::signs[i]) * symbols[i * segment + t];
            }
        }
    }
}

void Acquisition::correlate_parts(int alias)
{
    d_profile.assign(d_folded[0].size() - segment, 0.0);
    for (std::size_t part = 0; part < d_folded.size(); ++part) {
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
    for (int turn = 0; turn <= 2 * max_alias; ++turn) {
        const int alias = turn % 2 == 0 ? turn / 2 : -(turn + 1) / 2;
        if (std::abs(frequency + static_cast<double>(alias) / segment) > searched_offset) {
            continue;
        }
        correlate_parts(alias);
        // The best window holds at least the highest echo, so most need no sorting.
        const double highest = 0.999 * std::ranges::max(d_profile);
        for (int first = 0; first + echo_reach <= count_of(d_profile); first += echo_reach / 4) {
            const auto lags = std::span(d_profile).subspan(first, echo_reach);
            if (std::reduce(lags.begin(), lags.end()) <= std::max(most, highest)) {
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
        read(sampler, lock.after(phase), echo_reach / 2);
        fold(echo_reach / 2);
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
        for (std::size_t part = 1; part < d_echoes.size(); ++part) {
            if (part % parts != 0) {
                turn += d_profile[lag] * std::complex<double>(d_echoes[part][lag]) *
                        std::conj(std::complex<double>(d_echoes[part - 1][lag]));
            }
        }
    }
    return cycles_of(turn) * parts / preamble::length;
}

int Acquisition::tap_of_strongest_echo(SymbolSampler& sampler, const Lock& lock)
{
    if (d_channel_taps <= echo_reach + 1 + default_pulse_taps) {
        const double sidelobes = 0.02 * std::ranges::max(d_profile);
        return tap_of_centre_lag(sidelobes + 3 * std::ranges::min(d_profile) + 2 * total_power());
    }
    read(sampler, lock, d_channel_taps);
    d_profile.assign(2UL * d_channel_taps, 0.0);
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        limit_margins(symbols_of(antenna), d_channel_taps + segment);
        d_far_echoes.add_to(d_profile, symbols_of(antenna));
    }
    return tap_of_centre_lag(0);
}

// An echo costs more the nearer it is to either end, and most beyond.
int Acquisition::tap_of_centre_lag(double floor) const
{
    const int lags = count_of(d_profile) / 2;
    const int last = d_channel_taps - 1;
    const int ideal = d_ideal_tap;
    const auto cost = [&](int centre) {
        double total = 0;
        for (int lag = 0; lag < count_of(d_profile); ++lag) {
            const int tap = centre + lag - lags;
            const double out = (tap - ideal) / (tap < ideal ? ideal + 1.0 : last - ideal + 1.0);
            const double penalty = tap < 0 || tap > last ? 10 : out * out * out * out;
            total += std::max(d_profile[lag] - floor, 0.0) * penalty;
        }
        return total;
    };
    int best = ideal;
    double least = cost(ideal);
    for (int centre = std::max(ideal - lags, 0); centre <= std::min(ideal + lags, last); ++centre) {
        if (const double trial = cost(centre); trial < least) {
            least = trial;
            best = centre;
        }
    }
    return best;
}

// Noise and tones show at every lag, so only what stands above the mean counts.
std::vector<double> Acquisition::clarity()
{
    std::vector<double> shares(d_antennas, 1);
    for (int antenna = 0; antenna < d_antennas && d_antennas > 1; ++antenna) {
        std::vector<double> profile(d_profile.size());
        for (const Samples& echoes : nth(std::span(d_echoes), antenna, parts)) {
            for (std::size_t lag = 0; lag < profile.size(); ++lag) {
                profile[lag] += std::norm(echoes[lag]) / (preamble::length * preamble::length);
            }
        }
        const double mean = std::reduce(profile.begin(), profile.end()) / count_of(profile);
        shares[antenna] = parts * (std::ranges::max(profile) - mean) /
                          std::max(mean_power(symbols_of(antenna)), 1e-3);
    }
    return shares;
}

std::array<Sample, max_antennas> Acquisition::measure_dc(SymbolSampler& sampler, const Lock& lock)
{
    read(sampler, {.position = lock.position, .step = lock.step}, 0);
    std::array<Sample, max_antennas> dc{};
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        dc[antenna] = dc_in(symbols_of(antenna), phasor(lock.frequency * lock.step * segment));
    }
    return dc;
}

} // namespace gr::ngma

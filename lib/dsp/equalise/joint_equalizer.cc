// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/joint_equalizer.h"

#include "dsp/equalise/lane_copy.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::ngma {
namespace {

constexpr int lanes = CovarianceProblems::count;

} // namespace

JointEqualizer::JointEqualizer(std::shared_ptr<const Waveform> waveform)
    : d_waveform(std::move(waveform)),
      d_subcarrier_fft(d_waveform->has_subcarriers() ? std::make_unique<Fft>(d_waveform->size())
                                                     : nullptr)
{
}

void JointEqualizer::solve(std::span<const Sample> samples, std::span<const Taps> taps,
                           std::span<const float> powers, std::span<const float> noise)
{
    // Single precision cannot factor the matrix at a much higher SNR.
    constexpr float max_snr = 1e4F;
    d_powers.assign(powers.begin(), powers.end());
    d_noise.assign(noise.begin(), noise.end());
    d_spare_taps.resize(taps.size());
    d_taps.clear();
    int longest = 1;
    for (std::size_t j = 0; j < taps.size(); ++j) {
        d_taps.push_back(&taps[j].as_cyclic(*d_waveform, d_spare_taps[j]));
        longest = std::max(longest, taps[j].count());
        for (int symbol = 0; symbol < count_of(noise); ++symbol) {
            const float received = powers[symbol * taps.size() + j] * taps[j].profile(symbol).power;
            d_noise[symbol] = std::max({1e-30F, d_noise[symbol], received / max_snr});
        }
    }

    // A sum of channels has no deep nulls, so the equaliser's memory is short.
    const auto parts =
        Partition::cheapest(count_of(noise), d_waveform->size(), 3 * (longest - 1) / 2);
    d_problems.rows = parts.length();
    d_problems.overlap = parts.overlap;
    d_problems.transmitters.resize(taps.size());
    d_whitened.resize(noise.size() * d_waveform->size());
    d_gains.assign(powers.size(), 0.0F);
    d_shared_symbol = -1;
    for (int first = 0; first < parts.count(); first += lanes) {
        const auto stretches = parts.batch(first);
        load(stretches, samples);
        solve_covariance_problems(d_problems);
        store(std::span(stretches).first(std::min(lanes, parts.count() - first)));
    }
}

void JointEqualizer::load(std::span<const Stretch> stretches, std::span<const Sample> samples)
{
    const int n = d_waveform->size();
    d_problems.values.resize(static_cast<std::size_t>(d_problems.rows) * lanes);
    LaneSources sources{};
    for (int lane = 0; lane < lanes; ++lane) {
        const int symbol = stretches[lane].symbol;
        sources[lane] = {nth(samples, symbol, d_waveform->symbol_length()).last(n).data(),
                         wrap(stretches[lane].start - d_problems.overlap, n)};
        d_problems.noise[lane] = d_noise[symbol];
    }
    copy_to_lanes(sources, 0, n, 0, d_problems.rows, d_problems.values.data(), lanes);

    for (std::size_t j = 0; j < d_taps.size(); ++j) {
        auto& transmitter = d_problems.transmitters[j];
        const Taps& taps = *d_taps[j];
        transmitter.taps = taps.count();
        transmitter.planes.resize(d_problems.values.size() * taps.count());
        for (int lane = 0; lane < lanes && taps.count() > 0; ++lane) {
            transmitter.power[lane] = d_powers[stretches[lane].symbol * d_taps.size() + j];
            sources[lane].row = taps.row(stretches[lane].symbol, taps.first());
        }
        // Tap by tap: the taps' rows lie a power of two apart, and would evict each other. And a
        // few rows at a time, so that what is being written stays in the cache.
        constexpr int rows_at_once = 32;
        for (int first = 0; first < d_problems.rows; first += rows_at_once) {
            for (std::ptrdiff_t tap = 0; tap < taps.count(); ++tap) {
                copy_to_lanes(
                    sources, tap * n, n, first, std::min(first + rows_at_once, d_problems.rows),
                    &transmitter.planes[tap * lanes], std::ptrdiff_t{taps.count()} * lanes);
            }
        }
    }
}

void JointEqualizer::store(std::span<const Stretch> stretches)
{
    const int n = d_waveform->size();
    for (int lane = 0; lane < count_of(stretches); ++lane) {
        const auto [symbol, start, end] = stretches[lane];
        for (int t = start; t < end; ++t) {
            d_whitened[symbol * n + t] =
                d_problems.values[(d_problems.overlap + t - start) * lanes + lane];
        }
        const float share = static_cast<float>(end - start) / static_cast<float>(n);
        for (std::size_t j = 0; j < d_taps.size(); ++j) {
            if (d_taps[j]->count() > 0) {
                d_gains[symbol * d_taps.size() + j] +=
                    share * d_problems.transmitters[j].gain[lane];
            }
        }
    }
}

void JointEqualizer::separate(int transmitter, int symbol, std::span<Sample> cells,
                              std::span<float> variances)
{
    const int n = d_waveform->size();
    const Taps& taps = *d_taps[transmitter];
    const Sample* whitened = nth(std::span(d_whitened), symbol, n).data();
    std::ranges::fill(cells, Sample());
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        const Sample* tap = taps.row(symbol, delay);
        add_conjugate_products(cells.data(), tap + delay, whitened + delay, n - delay);
        add_conjugate_products(cells.data() + n - delay, tap, whitened, delay);
    }
    d_waveform->to_cells(cells.data(), cells.data());

    shape_gains(transmitter, symbol, variances);
    const float power = d_powers[symbol * d_taps.size() + transmitter];
    for (int m = 0; m < n; ++m) {
        const float inverse_gain = 1 / std::max(1e-12F, variances[m]);
        cells[m] *= inverse_gain;
        variances[m] = std::max(inverse_gain - power, 1e-4F * inverse_gain);
    }
}

// The solver gives the mean gain. Subcarriers differ from it as the spectra of the channels say.
void JointEqualizer::shape_gains(int transmitter, int symbol, std::span<float> gains)
{
    const std::size_t at = symbol * d_taps.size() + transmitter;
    if (!d_subcarrier_fft) {
        std::ranges::fill(gains, d_gains[at]);
        return;
    }
    if (std::exchange(d_shared_symbol, symbol) != symbol) {
        share_out_spectrum(symbol);
    }
    const auto shares = nth(std::span(d_shares), transmitter, gains.size());
    const float mean =
        std::reduce(shares.begin(), shares.end(), 1e-30F) / static_cast<float>(shares.size());
    const float scale = std::min(d_gains[at] / mean, 1.0F);
    std::ranges::transform(shares, gains.begin(), [scale](float share) { return share * scale; });
}

// The time average of |H_j(t, f)|^2 / (N0 + sum_i p_i |H_i(t, f)|^2), for every transmitter j.
void JointEqualizer::share_out_spectrum(int symbol)
{
    constexpr int instants = 4;
    const int n = d_waveform->size();
    d_shares.assign(d_taps.size() * n, 0.0F);
    d_spectra.resize(d_shares.size() + n);
    const auto total = std::span(d_spectra).last(n);
    for (int instant = 0; instant < instants; ++instant) {
        std::ranges::fill(total, d_noise[symbol]);
        for (std::size_t j = 0; j < d_taps.size(); ++j) {
            Sample* response = d_subcarrier_fft->input();
            std::fill_n(response, n, Sample());
            for (int delay = d_taps[j]->first(); delay < d_taps[j]->end(); ++delay) {
                response[delay] =
                    d_taps[j]->row(symbol, delay)[part_start(n, 2 * instants, 2 * instant + 1)];
            }
            const Sample* spectrum = d_subcarrier_fft->forward();
            for (int k = 0; k < n; ++k) {
                d_spectra[j * n + k] = std::norm(spectrum[k]);
                total[k] += d_powers[symbol * d_taps.size() + j] * std::norm(spectrum[k]);
            }
        }
        for (std::size_t row = 0; row < d_shares.size(); row += n) {
            for (int k = 0; k < n; ++k) {
                d_shares[row + k] += d_spectra[row + k] / total[k] / instants;
            }
        }
    }
}

} // namespace gr::ngma

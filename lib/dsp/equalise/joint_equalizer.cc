// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/joint_equalizer.h"

#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace gr::ngma {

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
    const int count = count_of(powers) / count_of(noise);
    d_problems.antennas = count_of(taps) / count;
    d_spare_taps.resize(taps.size());
    d_taps.clear();
    d_delays.assign(count, {});
    for (int path = 0; path < count_of(taps); ++path) {
        d_taps.push_back(&taps[path].as_cyclic(*d_waveform, d_spare_taps[path]));
        d_delays[path % count].cover(taps[path]);
        for (int symbol = 0; symbol < count_of(noise); ++symbol) {
            const float received =
                powers[symbol * count + path % count] * taps[path].profile(symbol).power;
            d_noise[symbol] = std::max({1e-30F, d_noise[symbol], received / max_snr});
        }
    }

    // A sum of channels has no deep nulls, so the equaliser's memory is short. Each further
    // antenna leaves fewer transmitters to a dimension, and makes it longer.
    const int longest = std::max(std::ranges::max(d_delays, {}, &DelayRange::count).count(), 1);
    const int overlap = 3 * (longest - 1) / 2 + (longest > 1 ? 3 * (antennas() - 1) : 0);
    const auto parts = Partition::cheapest(count_of(noise), d_waveform->size(), overlap);
    d_problems.rows = antennas() * parts.length();
    d_problems.overlap = antennas() * parts.overlap;
    d_problems.values.resize(static_cast<std::size_t>(d_problems.rows) * max_float_lanes);
    d_problems.transmitters.resize(count);
    d_whitened.resize(antennas() * noise.size() * d_waveform->size());
    d_gains.assign(powers.size(), 0.0F);
    d_shared_symbol = -1;
    for (int first = 0; first < parts.count(); first += max_float_lanes) {
        const auto stretches = parts.batch(first);
        for (int antenna = 0; antenna < antennas(); ++antenna) {
            load(stretches, nth(samples, antenna, samples.size() / antennas()), antenna);
        }
        solve_covariance_problems(d_problems);
        store(std::span(stretches).first(std::min(max_float_lanes, parts.count() - first)));
    }
}

void JointEqualizer::load(std::span<const Stretch> stretches, std::span<const Sample> samples,
                          int antenna)
{
    const int n = d_waveform->size();
    LaneSources sources{};
    for (int lane = 0; lane < max_float_lanes; ++lane) {
        const int symbol = stretches[lane].symbol;
        sources[lane] = {nth(samples, symbol, d_waveform->symbol_length()).last(n).data(),
                         wrap(stretches[lane].start - d_problems.overlap / antennas(), n)};
        d_problems.noise[lane] = d_noise[symbol];
    }
    copy_to_lanes(sources, 0, n, 0, d_problems.rows / antennas(),
                  &d_problems.values[antenna * max_float_lanes],
                  std::ptrdiff_t{antennas()} * max_float_lanes);
    for (int j = 0; j < transmitters(); ++j) {
        load_taps(stretches, sources, antenna, j);
    }
}

void JointEqualizer::load_taps(std::span<const Stretch> stretches, LaneSources sources, int antenna,
                               int transmitter)
{
    const int n = d_waveform->size();
    const int instants = d_problems.rows / antennas();
    const Taps& taps = taps_of(antenna, transmitter);
    const DelayRange& delays = d_delays[transmitter];
    auto& own = d_problems.transmitters[transmitter];
    own.taps = delays.count();
    own.planes.resize(d_problems.values.size() * delays.count());
    for (int lane = 0; lane < max_float_lanes; ++lane) {
        own.power[lane] = d_powers[stretches[lane].symbol * transmitters() + transmitter];
        sources[lane].row =
            taps.count() > 0 ? taps.row(stretches[lane].symbol, taps.first()) : nullptr;
    }
    // Tap by tap: the taps' rows lie a power of two apart, and would evict each other. And a few
    // rows at a time, so that what is being written stays in the cache.
    constexpr int rows_at_once = 32;
    const std::ptrdiff_t stride = std::ptrdiff_t{antennas()} * delays.count() * max_float_lanes;
    for (int first = 0; first < instants; first += rows_at_once) {
        const int end = std::min(first + rows_at_once, instants);
        for (int delay = delays.first; delay < delays.end; ++delay) {
            Sample* to =
                &own.planes[(antenna * delays.count() + delay - delays.first) * max_float_lanes];
            if (taps.has(delay)) {
                copy_to_lanes(sources, std::ptrdiff_t{delay - taps.first()} * n, n, first, end, to,
                              stride);
                continue;
            }
            for (int instant = first; instant < end; ++instant) {
                std::fill_n(to + instant * stride, max_float_lanes, Sample());
            }
        }
    }
}

void JointEqualizer::store(std::span<const Stretch> stretches)
{
    const int n = d_waveform->size();
    const int step = antennas() * max_float_lanes;
    for (int lane = 0; lane < count_of(stretches); ++lane) {
        const auto [symbol, start, end] = stretches[lane];
        for (int antenna = 0; antenna < antennas(); ++antenna) {
            const auto whitened = nth(std::span(d_whitened), antenna * d_noise.size() + symbol, n);
            int from = (d_problems.overlap + antenna) * max_float_lanes + lane;
            for (int t = start; t < end; ++t, from += step) {
                whitened[t] = d_problems.values[from];
            }
        }
        const float share = static_cast<float>(end - start) / static_cast<float>(n);
        for (int j = 0; j < transmitters(); ++j) {
            if (d_delays[j].count() > 0) {
                d_gains[symbol * transmitters() + j] +=
                    share * d_problems.transmitters[j].gain[lane];
            }
        }
    }
}

void JointEqualizer::separate(int transmitter, int symbol, std::span<Sample> cells,
                              std::span<float> variances)
{
    const int n = d_waveform->size();
    std::ranges::fill(cells, Sample());
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        const Taps& taps = taps_of(antenna, transmitter);
        const Sample* whitened =
            nth(std::span(d_whitened), antenna * d_noise.size() + symbol, n).data();
        for (int delay = taps.first(); delay < taps.end(); ++delay) {
            const Sample* tap = taps.row(symbol, delay);
            add_conjugate_products(cells.data(), tap + delay, whitened + delay, n - delay);
            add_conjugate_products(cells.data() + n - delay, tap, whitened, delay);
        }
    }
    d_waveform->to_cells(cells.data(), cells.data());

    shape_gains(transmitter, symbol, variances);
    const float power = d_powers[symbol * transmitters() + transmitter];
    for (int m = 0; m < n; ++m) {
        const float inverse_gain = 1 / std::max(1e-12F, variances[m]);
        cells[m] *= inverse_gain;
        variances[m] = std::max(inverse_gain - power, 1e-4F * inverse_gain);
    }
}

// The solver gives the mean gain. Subcarriers differ from it as the spectra of the channels say.
void JointEqualizer::shape_gains(int transmitter, int symbol, std::span<float> gains)
{
    const int at = symbol * transmitters() + transmitter;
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

// The time average of h_j^H C^-1 h_j for every transmitter j, where h_j(t, f) has its response at
// each antenna, and C = N0 I + sum_i p_i h_i h_i^H.
void JointEqualizer::share_out_spectrum(int symbol)
{
    constexpr int instants = 4;
    const int n = d_waveform->size();
    d_shares.assign(static_cast<std::size_t>(transmitters()) * n, 0.0F);
    for (int instant = 0; instant < instants; ++instant) {
        find_covariances(symbol, part_start(n, 2 * instants, 2 * instant + 1));
        add_shares(1.0F / instants);
    }
}

// The spectra, and the lower triangle of C.
void JointEqualizer::find_covariances(int symbol, int instant)
{
    const std::size_t n = d_waveform->size();
    d_spectra.resize(d_taps.size() * n);
    d_covariances.assign(n * antennas() * antennas(), Sample());
    for (int path = 0; path < count_of(d_taps); ++path) {
        Sample* response = d_subcarrier_fft->input();
        std::fill_n(response, n, Sample());
        for (int delay = d_taps[path]->first(); delay < d_taps[path]->end(); ++delay) {
            response[delay] = d_taps[path]->row(symbol, delay)[instant];
        }
        const Sample* own = std::copy_n(d_subcarrier_fft->forward(), n, &d_spectra[path * n]) - n;

        const int antenna = path / transmitters();
        const int j = path % transmitters();
        const float power = d_powers[symbol * transmitters() + j];
        for (int earlier = 0; earlier <= antenna; ++earlier) {
            const Sample* other = &d_spectra[(earlier * transmitters() + j) * n];
            Sample* sum = &d_covariances[(antenna * antennas() + earlier) * n];
            const float noise = j == 0 && earlier == antenna ? d_noise[symbol] : 0;
            for (std::size_t k = 0; k < n; ++k) {
                sum[k] += power * own[k] * std::conj(other[k]) + noise;
            }
        }
    }
}

// Gaussian elimination, antenna by antenna, on all subcarriers at once.
void JointEqualizer::add_shares(float weight)
{
    const std::size_t n = d_waveform->size();
    const auto covariance = [&](int row, int column) {
        return &d_covariances[(row * antennas() + column) * n];
    };
    const auto spectra = [&](int antenna) { return &d_spectra[antenna * d_shares.size()]; };
    for (int pivot = 0; pivot < antennas(); ++pivot) {
        Sample* inverse = covariance(pivot, pivot);
        for (std::size_t k = 0; k < n; ++k) {
            inverse[k] = 1 / std::max(inverse[k].real(), 1e-30F);
        }
        for (std::size_t row = 0; row < d_shares.size(); row += n) {
            for (std::size_t k = 0; k < n; ++k) {
                d_shares[row + k] +=
                    weight * std::norm(spectra(pivot)[row + k]) * inverse[k].real();
            }
        }
        for (int later = pivot + 1; later < antennas(); ++later) {
            for (std::size_t k = 0; k < n; ++k) {
                const Sample factor = covariance(later, pivot)[k] * inverse[k].real();
                for (std::size_t at = k; at < d_shares.size(); at += n) {
                    spectra(later)[at] -= factor * spectra(pivot)[at];
                }
                for (int column = pivot + 1; column <= later; ++column) {
                    covariance(later, column)[k] -=
                        factor * std::conj(covariance(column, pivot)[k]);
                }
            }
        }
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/cell_errors.h"

#include "dsp/support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

float mean_of(std::span<const float> values)
{
    return std::reduce(values.begin(), values.end()) / static_cast<float>(values.size());
}

// The mean of 1 / (|h|^2 + 1) while h goes in a straight line from a to b. A few instants would
// miss the nulls, which at high SNR are brief and hold most of the error.
//
// With p^2 = (|a|^2 + 1) (|b|^2 + 1) and cos x = (Re(a conj(b)) + 1) / p, it is x / (p sin x). That
// is within 5% of 3 / (p c (2 + c)), where c = cos(x / 2).
// With several antennas, a and b are vectors.
void add_mean_errors(const Samples& from, const Samples& to, float weight, std::vector<float>& sums,
                     std::span<float> errors)
{
    const std::size_t n = errors.size();
    sums.assign(3 * n, 1.0F);
    float* __restrict before = sums.data();
    float* __restrict after = before + n;
    float* __restrict p_cos = after + n;
    for (std::size_t row = 0; row < from.size(); row += n) {
        for (std::size_t k = 0; k < n; ++k) {
            const Sample a = from[row + k];
            const Sample b = to[row + k];
            before[k] += std::norm(a);
            after[k] += std::norm(b);
            p_cos[k] += a.real() * b.real() + a.imag() * b.imag();
        }
    }
    for (std::size_t k = 0; k < n; ++k) {
        const float p = std::sqrt(before[k] * after[k]);
        const float p_c_squared = std::max(0.5F * (p + p_cos[k]), 1.0F);
        errors[k] += 3 * weight / (2 * std::sqrt(p * p_c_squared) + p_c_squared);
    }
}

// One stream's entry on the diagonal of (H^H H + I)^-1, for the two columns of H at one instant.
void add_errors_of_two(const Samples& spectra, int stream, float weight, std::span<float> errors)
{
    const std::size_t n = errors.size();
    for (std::size_t k = 0; k < n; ++k) {
        float own = 1;
        float other = 1;
        Sample shared;
        for (std::size_t at = k; at < spectra.size(); at += 2 * n) {
            own += std::norm(spectra[at + stream * n]);
            other += std::norm(spectra[at + (1 - stream) * n]);
            shared += std::conj(spectra[at]) * spectra[at + n];
        }
        errors[k] += weight / std::max(own - std::norm(shared) / other, 1.0F);
    }
}

} // namespace

CellErrors::CellErrors(const Waveform& waveform)
    : d_comb_period(waveform.comb_period()),
      d_subcarrier_fft(waveform.has_subcarriers() ? std::make_unique<Fft>(waveform.size())
                                                  : nullptr)
{
    if (const auto* gfdm = dynamic_cast<const Gfdm*>(&waveform)) {
        d_gfdm.emplace(*gfdm);
    }
}

void CellErrors::correct(std::span<float> variances) const
{
    if (d_gfdm) {
        d_gfdm->correct(variances);
    }
}

void CellErrors::convert(const Row& row, std::span<float> errors)
{
    if (d_subcarrier_fft) {
        follow_spectrum(row, errors);
        if (d_gfdm) {
            d_gfdm->convert(errors);
        }
    } else if (d_comb_period == 1) {
        std::fill(errors.begin(), errors.end(), mean_of(errors));
    } else {
        average_over_combs(errors);
    }
}

void CellErrors::average_over_combs(std::span<float> errors) const
{
    const int n = count_of(errors);
    const float share = static_cast<float>(d_comb_period) / static_cast<float>(n);
    for (int t = d_comb_period; t < n; ++t) {
        errors[t % d_comb_period] += errors[t];
    }
    for (int t = n - 1; t >= 0; --t) {
        errors[t] = errors[t % d_comb_period] * share;
    }
}

// In units of the noise's amplitude.
void CellErrors::find_spectra(const Row& row, int instant)
{
    const std::size_t n = d_spectra.size() / row.taps.size();
    for (std::size_t path = 0; path < row.taps.size(); ++path) {
        const Taps& taps = row.taps[path];
        const float scale = 1 / std::sqrt(row.noise[path % row.noise.size()]);
        Sample* response = d_subcarrier_fft->input();
        std::fill_n(response, n, Sample());
        for (int delay = taps.first(); delay < taps.end(); ++delay) {
            response[delay] = scale * taps.row(row.symbol, delay)[instant];
        }
        std::copy_n(d_subcarrier_fft->forward(), n, &d_spectra[path * n]);
    }
}

// The channel changes slowly against its delay spread, so a subcarrier's error is the time
// average of N0 / (|H(t, f)|^2 + N0). That is exact without Doppler; with it, the solver's own
// mean error sets the level.
void CellErrors::follow_spectrum(const Row& row, std::span<float> errors)
{
    constexpr int stretches = 6;
    const int n = count_of(errors);
    const float solved_mean = mean_of(errors);
    std::fill(errors.begin(), errors.end(), 0.0F);
    for (int instant = 0; instant <= stretches; ++instant) {
        d_spectra.resize(row.taps.size() * n);
        find_spectra(row, part_start(n - 1, stretches, instant));
        if (row.noise.size() > 1) {
            add_errors_of_two(d_spectra, row.stream, 1.0F / (stretches + 1), errors);
        } else if (instant > 0) {
            add_mean_errors(d_last_spectra, d_spectra, 1.0F / stretches, d_sums, errors);
        }
        std::swap(d_spectra, d_last_spectra);
    }

    // Scaling the odds keeps each error below 1.
    const float mean = mean_of(errors);
    const float odds_ratio = solved_mean * (1 - mean) / (mean * (1 - solved_mean));
    for (float& error : errors) {
        error = odds_ratio * error / (1 - error + odds_ratio * error);
    }
}

} // namespace gr::ngma

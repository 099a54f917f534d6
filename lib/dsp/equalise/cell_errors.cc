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
void add_mean_errors(const Sample* __restrict from, const Sample* __restrict to, float weight,
                     float* __restrict errors, int count)
{
    for (int k = 0; k < count; ++k) {
        const Sample a = from[k];
        const Sample b = to[k];
        const float p = std::sqrt((std::norm(a) + 1) * (std::norm(b) + 1));
        const float p_cos = a.real() * b.real() + a.imag() * b.imag() + 1;
        const float p_c_squared = std::max(0.5F * (p + p_cos), 1.0F);
        errors[k] += 3 * weight / (2 * std::sqrt(p * p_c_squared) + p_c_squared);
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

void CellErrors::convert(const Taps& taps, int symbol, float noise, std::span<float> errors)
{
    if (d_subcarrier_fft) {
        follow_spectrum(taps, symbol, noise, errors);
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

// The channel changes slowly against its delay spread, so a subcarrier's error is the time
// average of N0 / (|H(t, f)|^2 + N0). That is exact without Doppler; with it, the solver's own
// mean error sets the level.
void CellErrors::follow_spectrum(const Taps& taps, int symbol, float noise, std::span<float> errors)
{
    constexpr int stretches = 6;
    const int n = count_of(errors);
    const float solved_mean = mean_of(errors);
    std::fill(errors.begin(), errors.end(), 0.0F);
    Sample* response = d_subcarrier_fft->input();
    std::fill_n(response, n, Sample());
    // In units of the noise's amplitude.
    const float scale = 1 / std::sqrt(noise);
    for (int instant = 0; instant <= stretches; ++instant) {
        const int t = part_start(n - 1, stretches, instant);
        for (int delay = taps.first(); delay < taps.end(); ++delay) {
            response[delay] = scale * taps.row(symbol, delay)[t];
        }
        const std::span spectrum(d_subcarrier_fft->forward(), n);
        if (instant > 0) {
            add_mean_errors(d_last_spectrum.data(), spectrum.data(), 1.0F / stretches,
                            errors.data(), n);
        }
        d_last_spectrum.assign(spectrum.begin(), spectrum.end());
    }

    // Scaling the odds keeps each error below 1.
    const float mean = mean_of(errors);
    const float odds_ratio = solved_mean * (1 - mean) / (mean * (1 - solved_mean));
    for (float& error : errors) {
        error = odds_ratio * error / (1 - error + odds_ratio * error);
    }
}

} // namespace gr::ngma

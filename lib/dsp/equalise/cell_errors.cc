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
    constexpr int instants = 8;
    const int n = count_of(errors);
    const float solved_mean = mean_of(errors);
    std::fill(errors.begin(), errors.end(), 0.0F);
    Sample* response = d_subcarrier_fft->input();
    std::fill_n(response, n, Sample());
    for (int instant = 0; instant < instants; ++instant) {
        const int t = part_start(n, 2 * instants, 2 * instant + 1);
        for (int delay = taps.first(); delay < taps.end(); ++delay) {
            response[delay] = taps.row(symbol, delay)[t];
        }
        const Sample* spectrum = d_subcarrier_fft->forward();
        for (int k = 0; k < n; ++k) {
            errors[k] += noise / instants / (std::norm(spectrum[k]) + noise);
        }
    }
    // Scaling the odds keeps each error below 1.
    const float mean = mean_of(errors);
    const float odds_ratio = solved_mean * (1 - mean) / (mean * (1 - solved_mean));
    for (float& error : errors) {
        error = odds_ratio * error / (1 - error + odds_ratio * error);
    }
}

} // namespace gr::ngma

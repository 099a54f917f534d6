// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/doppler_basis.h"

#include "dsp/support/dense.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {

DopplerBasis::DopplerBasis(int n, int functions, double max_frequency)
    : d_length(n),
      d_functions(functions),
      d_max_frequency(max_frequency),
      d_spacing(std::max(static_cast<int>(0.055 / max_frequency) / 4 * 4, 1))
{
    // The functions are mixtures of tones, which keeps the eigenproblem small for any n.
    const int tones = 4 * functions;
    const int size = 2 * tones;
    const auto tones_at = [&](int t) {
        std::vector<double> values;
        for (int tone = 0; tone < tones; ++tone) {
            const double share = tone / (tones - 1.0);
            const auto value =
                phasor(share * max_frequency * (t - n / 2.0)) / (0.01 + share * share);
            values.insert(values.end(), {value.real(), value.imag()});
        }
        return values;
    };
    std::vector<double> instants;
    for (int t = 0; t < n; ++t) {
        std::ranges::copy(tones_at(t), std::back_inserter(instants));
    }
    const PrincipalAxes mixtures = principal_axes(instants, size);
    for (int knot = 0; knot <= pieces(); ++knot) {
        const auto values = tones_at(knot * d_spacing);
        for (int q = 0; q < functions; ++q) {
            const double value =
                std::inner_product(values.begin(), values.end(), &mixtures.axes[q * size], 0.0);
            d_knots.push_back(static_cast<float>(value * std::sqrt(n / mixtures.variances[q])));
        }
    }
    for (int q = 0; q < functions; ++q) {
        add_orthonormal(q);
    }
    d_means.resize(d_knots.size() - functions);
    for (int q = 0; q < functions; ++q) {
        for (int t = 0; t < n; ++t) {
            const int piece = t / d_spacing;
            d_means[piece * functions + q] +=
                d_values[q * n + t] /
                static_cast<float>(std::min(d_spacing, n - piece * d_spacing));
        }
    }
    for (int p = 0; p < functions; ++p) {
        for (int q = 0; q < functions; ++q) {
            double sum = 0;
            for (int t = 1; t < n; ++t) {
                sum += d_values[p * n + t] * (d_values[q * n + t] - d_values[q * n + t - 1]);
            }
            d_slopes.push_back(sum / (n - 1));
        }
    }
}

// The straight lines bend a function a little, so make it orthogonal to the earlier ones again.
void DopplerBasis::add_orthonormal(int function)
{
    const auto value = [&](int t) {
        const int at = t / d_spacing * d_functions + function;
        return std::lerp(d_knots[at], d_knots[at + d_functions],
                         static_cast<float>(t % d_spacing) / static_cast<float>(d_spacing));
    };
    for (int other = 0; other <= function; ++other) {
        double overlap = 0;
        for (int t = 0; t < d_length; ++t) {
            overlap += value(t) * (other < function ? d_values[other * d_length + t] : value(t)) /
                       static_cast<double>(d_length);
        }
        const auto share =
            static_cast<float>(other < function ? overlap : 1 - 1 / std::sqrt(overlap));
        for (std::size_t row = 0; row < d_knots.size(); row += d_functions) {
            d_knots[row + function] -= share * d_knots[row + other];
        }
    }
    for (int t = 0; t < d_length; ++t) {
        d_values.push_back(value(t));
    }
}

Samples DopplerBasis::course(int function) const
{
    const auto values = nth(std::span(d_values), function, d_length);
    return {values.begin(), values.end()};
}

std::vector<std::complex<double>> DopplerBasis::tone(double frequency) const
{
    std::vector<std::complex<double>> weights(d_functions);
    const std::complex<double> step = phasor(frequency);
    std::complex<double> value = 1.0 / d_length;
    for (int t = 0; t < d_length; ++t, value *= step) {
        for (int q = 0; q < d_functions; ++q) {
            weights[q] += value * static_cast<double>(d_values[q * d_length + t]);
        }
    }
    return weights;
}

} // namespace gr::ngma

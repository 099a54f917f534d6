// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/doppler_basis.h"

#include "dsp/support/dense.h"
#include "dsp/support/numeric.h"

namespace gr::ngma {

DopplerBasis::DopplerBasis(int n, int functions, double max_frequency)
    : d_length(n), d_functions(functions), d_max_frequency(max_frequency)
{
    // The functions are mixtures of tones, which keeps the eigenproblem small for any n.
    const int tones = 4 * functions;
    const int size = 2 * tones;
    std::vector<double> instants;
    for (int t = 0; t < n; ++t) {
        for (int tone = 0; tone < tones; ++tone) {
            const double share = tone / (tones - 1.0);
            const double weight = 1 / (0.01 + share * share);
            const auto value = weight * phasor(share * max_frequency * (t - n / 2.0));
            instants.insert(instants.end(), {value.real(), value.imag()});
        }
    }
    const PrincipalAxes mixtures = principal_axes(instants, size);
    for (int q = 0; q < functions; ++q) {
        const double scale = std::sqrt(n / mixtures.variances[q]);
        for (int t = 0; t < n; ++t) {
            double value = 0;
            for (int i = 0; i < size; ++i) {
                value += mixtures.axes[q * size + i] * instants[t * size + i];
            }
            d_values.push_back(static_cast<float>(scale * value));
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

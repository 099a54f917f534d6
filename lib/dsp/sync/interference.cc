// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/interference.h"

#include "dsp/support/dense.h"

namespace gr::ngma {
namespace {

// Whether any two antennas are more alike than chance would make them once in a thousand frames.
bool are_correlated(const std::vector<std::complex<double>>& repeats, int antennas,
                    std::span<const double> energies)
{
    constexpr double beyond_chance = 10;
    for (int later = 1; later < antennas; ++later) {
        for (int earlier = 0; earlier < later; ++earlier) {
            std::complex<double> sum;
            for (std::size_t at = 0; at < repeats.size(); at += antennas) {
                sum += repeats[at + later] * std::conj(repeats[at + earlier]);
            }
            if (std::norm(sum) * count_of(repeats) / antennas >
                beyond_chance * energies[later] * energies[earlier]) {
                return true;
            }
        }
    }
    return false;
}

} // namespace

// Factors the covariance as L D L^H, and keeps L. No sum is recursive, so nothing can poison it.
void Decorrelator::learn(
    const std::array<std::array<Sample, preamble::segment_length>, max_antennas>& segment)
{
    Covariance& newest = d_segments[d_learnt++ % d_segments.size()];
    Covariance total{};
    for (int row = 0; row < d_antennas; ++row) {
        for (int column = 0; column <= row; ++column) {
            Sample sum;
            for (int t = 0; t < preamble::segment_length; ++t) {
                sum += segment[row][t] * std::conj(segment[column][t]);
            }
            newest[row][column] = sum;
            for (const Covariance& own : d_segments) {
                total[row][column] += own[row][column];
            }
        }
    }
    for (int pivot = 0; pivot + 1 < d_antennas; ++pivot) {
        // What rounding leaves of an antenna that only repeats another predicts nothing.
        const double power =
            total[pivot][pivot].real() + 1e-5 * newest[pivot][pivot].real() + 1e-36;
        for (int row = pivot + 1; row < d_antennas; ++row) {
            const std::complex<double> factor = total[row][pivot] / power;
            d_factors[row][pivot] = Sample(factor);
            for (int column = pivot + 1; column <= row; ++column) {
                total[row][column] -= factor * std::conj(total[column][pivot]);
            }
        }
    }
}

// The branches are the covariance's eigenvectors. Unlike other whitenings, these leave the thermal
// noise uncorrelated even where the covariance is only what Doppler has left of the preamble.
AntennaMatrix whitening_for(const std::vector<std::complex<double>>& repeats, int antennas,
                            double power)
{
    HermitianAxes found{std::vector<double>(antennas), {}};
    for (std::size_t at = 0; at < repeats.size(); ++at) {
        found.variances[at % antennas] += std::norm(repeats[at]);
    }
    if (are_correlated(repeats, antennas, found.variances)) {
        found = hermitian_axes(repeats, antennas);
    }
    // A difference holds the noise of two samples. Without any noise, rounding takes its place.
    const double observations = 2.0 * count_of(repeats) / antennas;
    AntennaMatrix weights{};
    for (int branch = 0; branch < antennas; ++branch) {
        const double scale =
            1 / std::sqrt(std::max({found.variances[branch] / observations, 1e-10 * power, 1e-60}));
        for (int antenna = 0; antenna < antennas; ++antenna) {
            const std::complex<double> axis = found.axes.empty()
                                                  ? (branch == antenna ? 1 : 0)
                                                  : found.axes[branch * antennas + antenna];
            weights[branch][antenna] = Sample(scale * std::conj(axis));
        }
    }
    return weights;
}

} // namespace gr::ngma

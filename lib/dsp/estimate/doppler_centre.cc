// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/doppler_centre.h"

#include "dsp/support/numeric.h"

#include <algorithm>

// The k-th difference of a tap, taken after turning it back by c, has the energy
// sum_paths power (2 sin(pi (f - c) spacing))^2k. So the first and the fourth difference give the
// cost without any spectrum, whose sidelobes would hide a weak path.
namespace gr::ngma {
namespace {

constexpr int order = 4;

//! The cost is the real part of sum_lag terms[lag] exp(-j lag angle), with angle = 2 pi c spacing.
using Terms = std::array<std::complex<double>, order + 1>;

// Adds the energy of one difference of values[0], ..., values[order].
void add_difference(const Sample* values, const std::array<float, order + 1>& filter, float weight,
                    Terms& terms)
{
    for (int later = 1; later <= order; ++later) {
        for (int earlier = 0; earlier < later; ++earlier) {
            terms[later - earlier] += weight * filter[later] * filter[earlier] * values[later] *
                                      std::conj(values[earlier]);
        }
    }
}

// The cost's derivative of this order.
double derivative(const Terms& terms, double angle, int times)
{
    const std::complex<double> turn = std::polar(1.0, -angle);
    std::complex<double> turned = 1;
    double sum = 0;
    for (int lag = 1; lag <= order; ++lag) {
        turned *= turn;
        std::complex<double> term = terms[lag] * turned;
        for (int i = 0; i < times; ++i) {
            term *= std::complex<double>(0, -lag);
        }
        sum += term.real();
    }
    return sum;
}

// A coarse search, then Newton's method.
double cheapest_angle(const Terms& terms, double widest)
{
    constexpr int steps = 8;
    double best = 0;
    double least = derivative(terms, best, 0);
    for (int step = -steps; step <= steps; ++step) {
        if (const double cost = derivative(terms, widest * step / steps, 0); cost < least) {
            least = cost;
            best = widest * step / steps;
        }
    }
    for (int round = 0; round < 3; ++round) {
        if (const double bend = derivative(terms, best, 2); bend > 0) {
            best -= std::clamp(derivative(terms, best, 1) / bend, -widest / steps, widest / steps);
        }
    }
    return best;
}

} // namespace

double doppler_centre(const ChannelFit& fit, const DopplerBasis& basis, double usable_doppler)
{
    // Instants evenly over the symbol, and close enough that no shift in the basis is aliased.
    const int instants = std::max(
        static_cast<int>(std::ceil(2.9 * basis.max_frequency() * basis.length())), order + 1);
    const int spacing = basis.length() / instants;
    const double edge = 2 * std::sin(pi * usable_doppler * spacing);
    const auto first_weight = static_cast<float>(std::pow(edge, -2));
    const auto fourth_weight = static_cast<float>(16 * std::pow(edge, -8));

    const int taps = count_of(fit.tap_power);
    Terms terms{};
    Samples values(instants);
    for (int row = 0; row < fit.symbols * basis.functions(); row += basis.functions()) {
        for (int tap = fit.first_tap; tap < fit.end_tap; ++tap) {
            std::ranges::fill(values, Sample());
            for (int q = 0; q < basis.functions(); ++q) {
                for (int i = 0; i < instants; ++i) {
                    values[i] += basis.value(q, spacing / 2 + i * spacing) *
                                 fit.weights[(row + q) * taps + tap];
                }
            }
            for (int i = 0; i + order < instants; ++i) {
                add_difference(&values[i], {0, 1, -1, 0, 0}, first_weight / 2, terms);
                add_difference(&values[i], {0, 0, 1, -1, 0}, first_weight / 2, terms);
                add_difference(&values[i], {1, -4, 6, -4, 1}, fourth_weight, terms);
            }
        }
    }
    const double radians_per_frequency = 2 * pi * spacing;
    return cheapest_angle(terms, radians_per_frequency * basis.max_frequency()) /
           radians_per_frequency;
}

} // namespace gr::ngma

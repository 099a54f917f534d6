// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/tap_smoother.h"

#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <utility>

namespace gr::ngma {
namespace {

using PerTap = std::array<float, max_channel_taps>;

} // namespace

TapSmoother::TapSmoother(const DopplerBasis& basis, const PilotLayout& layout,
                         std::vector<float> visibility)
    : d_modes(basis, layout.waveform()->symbol_length(), std::move(visibility)),
      d_taps(layout.taps())
{
    const double least = 1.05 * layout.usable_doppler() / basis.max_frequency();
    while (d_planned_class + 3 < count_of(doppler_classes) &&
           doppler_classes[d_planned_class + 1] > least) {
        ++d_planned_class;
    }
}

// Paths at the edge of the spread gain nothing from a class that is only a little wider than the
// last, so the likelihood can have a second peak there. This climbs from the better start.
void TapSmoother::choose_class(std::span<const Sample> input, float variance, Search search,
                               ChannelFit& fit)
{
    const auto try_class = [&](int doppler_class) {
        evaluate(input, variance, d_modes.of(fit.symbols, doppler_class), d_trial);
        if (d_trial.log_likelihood > d_best.log_likelihood) {
            std::swap(d_best, d_trial);
            fit.doppler_class = doppler_class;
        }
    };
    evaluate(input, variance, d_modes.of(fit.symbols, fit.doppler_class), d_best);
    if (search >= Search::within_plan && fit.doppler_class > d_planned_class + 1) {
        try_class(d_planned_class);
    }
    if (search == Search::far_too && fit.doppler_class > 1) {
        try_class(0);
    }
    const int start = fit.doppler_class;
    const int limit = search == Search::within_plan ? d_planned_class : 0;
    const int widest = search == Search::narrower ? start : limit;
    for (const int direction : {1, -1}) {
        for (int next = start + direction; next >= widest && next < count_of(doppler_classes) &&
                                           fit.doppler_class == next - direction;
             next += direction) {
            try_class(next);
        }
    }
}

void TapSmoother::smooth(std::span<const Sample> input, float variance, Search search,
                         ChannelFit& fit)
{
    const auto power = static_cast<float>(energy_of(input) / fit.symbols);
    d_peak_snr = std::clamp(power / variance, 1.0F, 1e8F);
    choose_class(input, variance, search, fit);

    d_gains.resize(d_best.amplitudes.size());
    for (int mode = 0; mode < d_best.count; ++mode) {
        for (int tap = 0; tap < d_taps; ++tap) {
            const float snr = d_best.snr[tap] * d_best.modes->variances[mode];
            d_gains[mode * d_taps + tap] = snr / (1 + snr);
        }
    }
    shrink(fit.weights);
    fit.parameters = std::reduce(d_gains.begin(), d_gains.end());
}

void TapSmoother::project(std::span<const Sample> input, Candidate& candidate) const
{
    const int size = count_of(input) / d_taps;
    candidate.amplitudes.resize(static_cast<std::size_t>(candidate.count) * d_taps);
    multiply_matrices({candidate.modes->shapes.data(), candidate.count, size, size, 1},
                      as_floats(input.data()), 2 * d_taps, as_floats(candidate.amplitudes.data()));
}

void TapSmoother::smooth_again(std::span<const Sample> input, Samples& smoothed)
{
    project(input, d_best);
    smoothed.resize(input.size());
    shrink(smoothed);
}

// Weighs each mode's amplitude by its Wiener gain, and adds the modes up.
void TapSmoother::shrink(std::span<Sample> smoothed)
{
    for (std::size_t i = 0; i < d_gains.size(); ++i) {
        d_best.amplitudes[i] *= d_gains[i];
    }
    const int size = count_of(smoothed) / d_taps;
    multiply_matrices({d_best.modes->shapes.data(), size, d_best.count, 1, size},
                      as_floats(d_best.amplitudes.data()), 2 * d_taps, as_floats(smoothed.data()));
}

std::pair<int, int> TapSmoother::used_taps() const
{
    int first = 0;
    int end = d_taps;
    while (end > 1 && d_best.snr[end - 1] == 0) {
        --end;
    }
    while (first + 1 < end && d_best.snr[first] == 0) {
        ++first;
    }
    return {first, end};
}

// The log-likelihood of one class over that of noise alone. A mode's amplitude a has the variance
// v (1 + s), with s its SNR, and so adds |a|^2 / v - |a|^2 / (v (1 + s)) - ln(1 + s).
void TapSmoother::evaluate(std::span<const Sample> input, float variance, const Modes& modes,
                           Candidate& candidate)
{
    // Modes that would be far below the noise even if one tap had all the power are left out.
    const int size = count_of(modes.variances);
    int count = 1;
    while (count < size && modes.variances[count] * d_peak_snr > 0.05F) {
        ++count;
    }
    candidate.modes = &modes;
    candidate.count = count;
    project(input, candidate);
    d_energies.resize(candidate.amplitudes.size());
    std::transform(
        candidate.amplitudes.begin(), candidate.amplitudes.end(), d_energies.begin(),
        [scale = 1 / variance](Sample amplitude) { return std::norm(amplitude) * scale; });
    learn_powers(candidate);

    PerTap unexplained{};
    std::array<double, max_channel_taps> determinant{};
    determinant.fill(1);
    PerTap log_determinant{};
    for (int mode = 0; mode < count; ++mode) {
        for (int tap = 0; tap < d_taps; ++tap) {
            const float snr = candidate.snr[tap] * modes.variances[mode];
            unexplained[tap] += d_energies[mode * d_taps + tap] / (1 + snr);
            determinant[tap] *= 1 + snr;
        }
        // Logarithms are slow, but a longer product could overflow.
        if (mode % 24 == 23 || mode + 1 == count) {
            for (int tap = 0; tap < d_taps; ++tap) {
                log_determinant[tap] +=
                    static_cast<float>(std::log(std::exchange(determinant[tap], 1)));
            }
        }
    }
    candidate.log_likelihood = 0;
    for (int tap = 0; tap < d_taps; ++tap) {
        double energy = 0;
        for (int mode = 0; mode < count; ++mode) {
            energy += d_energies[mode * d_taps + tap];
        }
        // A tap must earn the parameter that it costs.
        const double gain = energy - unexplained[tap] - log_determinant[tap] - 1;
        if (gain > 0) {
            candidate.log_likelihood += gain;
        } else {
            candidate.snr[tap] = 0;
        }
    }
}

// A moment estimate, then two steps of MacKay's fixed point towards maximum likelihood.
void TapSmoother::learn_powers(Candidate& candidate)
{
    const std::vector<float>& variances = candidate.modes->variances;
    PerTap snr{};
    float norm = 0;
    for (int mode = 0; mode < candidate.count; ++mode) {
        norm += variances[mode] * variances[mode];
        for (int tap = 0; tap < d_taps; ++tap) {
            snr[tap] += variances[mode] * (d_energies[mode * d_taps + tap] - 1);
        }
    }
    // A little of the input that fits no mode well would otherwise raise a power without bound.
    PerTap ceiling{};
    for (int tap = 0; tap < d_taps; ++tap) {
        snr[tap] = std::max(snr[tap] / norm, 0.0F);
        ceiling[tap] = 2 * snr[tap];
    }
    for (int step = 0; step < 2; ++step) {
        PerTap seen{};
        PerTap expected{};
        for (int mode = 0; mode < candidate.count; ++mode) {
            for (int tap = 0; tap < d_taps; ++tap) {
                const float share = 1 / (1 + snr[tap] * variances[mode]);
                seen[tap] += variances[mode] * share * share * d_energies[mode * d_taps + tap];
                expected[tap] += variances[mode] * share;
            }
        }
        for (int tap = 0; tap < d_taps; ++tap) {
            snr[tap] = std::min(snr[tap] * seen[tap] / expected[tap], ceiling[tap]);
        }
    }
    candidate.snr.assign(snr.begin(), snr.begin() + d_taps);
}

} // namespace gr::ngma

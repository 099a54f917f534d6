// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/tap_smoother.h"

#include "dsp/support/dense.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <mutex>

namespace gr::ngma {
namespace {

constexpr std::array<double, TapSmoother::doppler_classes> spread_shares{
    1, 0.75, 0.53, 0.37, 0.26, 0.17, 0.1, 0.05, 0.02, 0.005};

constexpr int tones_per_spread = 64;

double tone_share(int doppler_class, int tone)
{
    return spread_shares[doppler_class] * (tone + 0.5) / tones_per_spread;
}

using PerTap = std::array<float, PilotLayout::max_taps>;

} // namespace

TapSmoother::TapSmoother(const DopplerBasis& basis, int symbol_length, int taps)
    : d_basis(basis), d_symbol_length(symbol_length), d_taps(taps)
{
}

// Finding them takes longer than a frame lasts, so all smoothers of one kind share them.
const TapSmoother::Modes& TapSmoother::modes_for(int symbols, int doppler_class)
{
    auto& own = d_modes[{symbols, doppler_class}];
    if (!own) {
        static std::mutex mutex;
        static std::map<std::array<int, 5>, std::weak_ptr<const Modes>> shared;
        const std::scoped_lock lock(mutex);
        auto& known = shared[{d_basis.length(), d_basis.functions(), d_symbol_length, symbols,
                              doppler_class}];
        own = known.lock();
        if (!own) {
            known = own = std::make_shared<const Modes>(find_modes(symbols, doppler_class));
        }
    }
    return *own;
}

TapSmoother::Modes TapSmoother::find_modes(int symbols, int doppler_class) const
{
    const int size = symbols * d_basis.functions();
    std::vector<double> courses;
    for (int tone = 0; tone < tones_per_spread; ++tone) {
        const double frequency = d_basis.max_frequency() * tone_share(doppler_class, tone);
        const double turn = frequency * d_symbol_length;
        const auto weights = d_basis.tone(frequency);
        for (const double quadrature : {0.0, 0.25}) {
            for (int symbol = 0; symbol < symbols; ++symbol) {
                for (const auto weight : weights) {
                    courses.push_back((weight * phasor(turn * symbol + quadrature)).real() /
                                      std::sqrt(tones_per_spread));
                }
            }
        }
    }
    const PrincipalAxes principal = principal_axes(courses, size);
    Modes modes;
    modes.variances.assign(principal.variances.begin(), principal.variances.end());
    modes.shapes.assign(principal.axes.begin(), principal.axes.end());
    return modes;
}

float TapSmoother::smooth(std::span<const Sample> noisy, float variance, ChannelFit& fit)
{
    const auto total = static_cast<float>(mean_power(noisy) * count_of(noisy) / fit.symbols);
    d_peak_snr = std::clamp(total / variance, 1.0F, 1e8F);

    // The likelihood has one peak over the classes, so climb to it from the last answer.
    const int start = fit.doppler_class;
    evaluate(noisy, variance, modes_for(fit.symbols, start), d_best);
    for (const int direction : {1, -1}) {
        for (int next = start + direction;
             next >= 0 && next < doppler_classes && fit.doppler_class == next - direction;
             next += direction) {
            evaluate(noisy, variance, modes_for(fit.symbols, next), d_trial);
            if (d_trial.log_likelihood > d_best.log_likelihood) {
                std::swap(d_best, d_trial);
                fit.doppler_class = next;
            }
        }
    }

    float parameters = 0;
    for (int mode = 0; mode < d_best.count; ++mode) {
        for (int tap = 0; tap < d_taps; ++tap) {
            const float snr = d_best.snr[tap] * d_best.modes->variances[mode];
            d_best.amplitudes[mode * d_taps + tap] *= snr / (1 + snr);
            parameters += snr / (1 + snr);
        }
    }
    const int size = count_of(noisy) / d_taps;
    multiply_matrices({d_best.modes->shapes.data(), size, d_best.count, 1, size},
                      as_floats(d_best.amplitudes.data()), 2 * d_taps,
                      as_floats(fit.weights.data()));
    return parameters;
}

void TapSmoother::evaluate(std::span<const Sample> noisy, float variance, const Modes& modes,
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
    candidate.amplitudes.resize(static_cast<std::size_t>(count) * d_taps);
    multiply_matrices({modes.shapes.data(), count, size, size, 1}, as_floats(noisy.data()),
                      2 * d_taps, as_floats(candidate.amplitudes.data()));
    d_energies.resize(candidate.amplitudes.size());
    std::transform(
        candidate.amplitudes.begin(), candidate.amplitudes.end(), d_energies.begin(),
        [scale = 1 / variance](Sample amplitude) { return std::norm(amplitude) * scale; });
    learn_powers(candidate);

    PerTap unexplained{};
    std::array<double, PilotLayout::max_taps> determinant{};
    determinant.fill(1);
    for (int mode = 0; mode < count; ++mode) {
        for (int tap = 0; tap < d_taps; ++tap) {
            const float snr = candidate.snr[tap] * modes.variances[mode];
            unexplained[tap] += d_energies[mode * d_taps + tap] / (1 + snr);
            determinant[tap] *= 1 + snr;
        }
    }
    candidate.log_likelihood = 0;
    for (int tap = 0; tap < d_taps; ++tap) {
        double energy = 0;
        for (int mode = 0; mode < count; ++mode) {
            energy += d_energies[mode * d_taps + tap];
        }
        // A tap must earn the parameter that it costs.
        const double gain = energy - unexplained[tap] - std::log(determinant[tap]) - 1;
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
    for (int tap = 0; tap < d_taps; ++tap) {
        snr[tap] = std::max(snr[tap] / norm, 0.0F);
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
            snr[tap] *= seen[tap] / expected[tap];
        }
    }
    candidate.snr.assign(snr.begin(), snr.begin() + d_taps);
}

} // namespace gr::ngma

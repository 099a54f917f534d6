// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/basis_estimator.h"

#include "dsp/support/checks.h"
#include "dsp/support/dense.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int max_pilot_rounds = 16;
// Several transmitters take turns instead.
constexpr int data_rounds = 2;

int functions_for(const PilotLayout& layout) { return layout.doppler_bins() + 3; }

// Keeps the smoother's matrices within about 96 rows.
int window_for(const PilotLayout& layout) { return std::min(96 / functions_for(layout), 12); }

double energy_of(std::span<const Sample> samples)
{
    return mean_power(samples) * count_of(samples);
}

// A fit with some parameters absorbs as many dimensions of the noise.
float unbiased_noise(double energy, double observations, double parameters, double signal_power)
{
    const double noise = energy / std::max(observations - parameters, observations / 4);
    return static_cast<float>(std::max({noise, 1e-7 * signal_power, 1e-20}));
}

} // namespace

BasisEstimator::BasisEstimator(const std::shared_ptr<const PilotLayout>& layout)
    : Estimator(layout, functions_for(*layout), window_for(*layout)),
      // The pilot samples each tap doppler_bins times per symbol; stay a little below Nyquist.
      d_basis(layout->waveform()->size(), functions(),
              0.42 * layout->doppler_bins() / layout->waveform()->size()),
      d_smoother(d_basis, layout->waveform()->symbol_length(), layout->taps())
{
    std::vector<std::complex<double>> responses;
    for (int q = 0; q < functions(); ++q) {
        const Samples course = d_basis.course(q);
        for (int delay = 0; delay < layout->taps(); ++delay) {
            const Samples echo = layout->echo_of(delay, course);
            responses.insert(responses.end(), echo.begin(), echo.end());
        }
    }
    // 2 A^H (A A^H + E)^-1 undoes A where A^H A is the pilot's energy E, and never overshoots far.
    const int cells = count_of(layout->echo_cells());
    const int weights = count_of(responses) / cells;
    const auto whitened = whiten(responses, cells, layout->pilot_energy());
    d_to_echoes = {weights, cells};
    d_from_echoes = {cells, weights};
    for (int i = 0; i < count_of(responses); ++i) {
        const int weight = i / cells;
        d_to_echoes.set(weight % layout->taps() * functions() + weight / layout->taps(), i % cells,
                        responses[i]);
        d_from_echoes.set(i % cells, weight, 2.0 * std::conj(whitened[i]));
    }
}

void BasisEstimator::synthesise(std::span<const Sample> weights, Taps& taps, int symbol)
{
    const int width = layout().taps();
    d_pieces.resize(static_cast<std::size_t>(d_basis.pieces() + 1) * width);
    multiply_matrices(d_basis.knots(), as_floats(weights.data()), 2 * width,
                      as_floats(d_pieces.data()));
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        join_knots(&d_pieces[delay], width, d_basis.spacing(), taps.row(symbol, delay),
                   d_basis.length());
    }
}

void BasisEstimator::step_from_echoes(int symbols)
{
    d_from_echoes.multiply(d_echo_residuals, symbols, 0, d_step);
}

// Into d_echo_residuals. Most taps are empty, and cost nothing.
void BasisEstimator::predict_echoes(const ChannelFit& fit)
{
    d_used_weights.clear();
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        for (int tap = fit.first_tap; tap < fit.end_tap; ++tap) {
            for (int q = 0; q < functions(); ++q) {
                d_used_weights.push_back(
                    fit.weights[(symbol * functions() + q) * layout().taps() + tap]);
            }
        }
    }
    d_to_echoes.multiply(d_used_weights, fit.symbols, fit.first_tap * functions(),
                         d_echo_residuals);
}

void BasisEstimator::smooth(float variance, ChannelFit& fit)
{
    std::transform(d_step.begin(), d_step.end(), fit.weights.begin(), d_step.begin(), std::plus());
    fit.parameters = d_smoother.smooth(d_step, variance, fit);
    fit.error = fit.parameters * variance / static_cast<float>(fit.symbols);
    fit.trim();
}

void BasisEstimator::fit_pilots(std::span<const Sample> samples, ChannelFit& fit)
{
    const FlushDenormals flush;
    const auto echoes = begin_fit(samples, fit);
    fit.doppler_class = TapSmoother::initial_class;
    d_echo_residuals.assign(echoes.begin(), echoes.end());
    for (int round = 0; round < max_pilot_rounds; ++round) {
        step_from_echoes(fit.symbols);
        if (round == 0) {
            fit.noise = guess_noise(echoes, fit.symbols);
        }
        smooth(fit.noise / layout().pilot_energy(), fit);
        predict_echoes(fit);
        std::transform(echoes.begin(), echoes.end(), d_echo_residuals.begin(),
                       d_echo_residuals.begin(), std::minus());
        const float before = fit.noise;
        fit.noise = unbiased_noise(energy_of(d_echo_residuals), count_of(echoes), fit.parameters,
                                   fit.power());
        // What the fit has yet to explain passes for noise, so it is done when that stops falling.
        if (round >= 2 && fit.noise > 0.95F * before) {
            break;
        }
    }
}

// The emptier taps hold only noise, unless the channel fills them all.
float BasisEstimator::guess_noise(std::span<const Sample> echoes, int symbols)
{
    const std::size_t taps = layout().taps();
    d_tap_energies.assign(taps, 0.0F);
    for (std::size_t row = 0; row < d_step.size(); row += taps) {
        for (std::size_t tap = 0; tap < taps; ++tap) {
            d_tap_energies[tap] += std::norm(d_step[row + tap]);
        }
    }
    const auto quartile = d_tap_energies.begin() + layout().taps() / 4;
    std::nth_element(d_tap_energies.begin(), quartile, d_tap_energies.end());
    const double received = mean_power(echoes);
    const double per_cell = static_cast<double>(*quartile) * layout().pilot_energy() /
                            (symbols * layout().doppler_bins());
    return unbiased_noise(std::min(per_cell, received / 2), 1, 0, received);
}

void BasisEstimator::refit(std::span<const Sample> samples, std::span<const Sample> sent,
                           std::span<const float> uncertainty, ChannelFit& fit)
{
    check_size("the sent samples", sent.size(), samples.size());
    check_size("the uncertainty", uncertainty.size(), fit.symbols);
    const FlushDenormals flush;
    for (int round = 0; round < (layout().transmitters() == 1 ? data_rounds : 1); ++round) {
        measure_residuals(samples, sent, uncertainty, fit);
        step_from_echoes(fit.symbols);
        smooth(step_from_data(sent, uncertainty, fit), fit);
    }
}

bool BasisEstimator::measure_noise(std::span<const Sample> samples, std::span<const Sample> sent,
                                   std::span<const float> uncertainty, ChannelFit& fit)
{
    const FlushDenormals flush;
    measure_residuals(samples, sent, uncertainty, fit);
    // The fit's own error is in the residual too, and is known only roughly.
    const float own_error = fit.error * layout().data_power();
    if (own_error > 0.15F * fit.noise) {
        return false;
    }
    fit.noise -= own_error;
    return true;
}

// Finds what the fit leaves unexplained in each symbol and in its echo cells, and so the noise.
void BasisEstimator::measure_residuals(std::span<const Sample> samples,
                                       std::span<const Sample> sent,
                                       std::span<const float> uncertainty, ChannelFit& fit)
{
    const Waveform& waveform = *layout().waveform();
    const std::size_t n = waveform.size();
    const std::size_t cells = layout().echo_cells().size();
    d_residuals.assign(samples.begin(), samples.end());
    cancel(fit, sent, d_residuals);
    d_echo_residuals.resize(fit.symbols * cells);
    std::array<double, 2> energy{}; // Of the doubtful symbols, then of the known ones.
    std::array<double, 2> observations{};
    d_known.resize(fit.symbols);
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        const auto residual = nth(std::span(d_residuals), symbol, waveform.symbol_length()).last(n);
        const auto echoes = nth(std::span(d_echo_residuals), symbol, cells);
        d_body.assign(residual.begin(), residual.end());
        layout().observe(d_body, echoes.data());

        // Doubtful data would pass for noise anywhere but in the echo cells.
        const bool known = uncertainty[symbol] * fit.power() <= 0.02 * fit.noise;
        d_known[symbol] = known;
        energy[known ? 1 : 0] += energy_of(known ? residual : echoes);
        observations[known ? 1 : 0] += count_of(known ? residual : echoes);
    }
    if (layout().c1_prime() == 0) {
        const double all = observations[0] + observations[1];
        const double share = all / static_cast<double>(fit.symbols * n);
        d_echo_noise = fit.noise = unbiased_noise(
            energy[0] + energy[1], all, fit.parameters * std::max(share, 0.5), fit.power());
        return;
    }
    // RSMA's private data reaches the echo cells too, so only known symbols show the noise.
    const double per_symbol = static_cast<double>(fit.parameters) / fit.symbols;
    const auto noise_of = [&](int kind, std::size_t size) {
        return unbiased_noise(energy[kind], observations[kind],
                              per_symbol * observations[kind] / static_cast<double>(size),
                              fit.power());
    };
    d_echo_noise = observations[0] > 0 ? noise_of(0, cells) : 0;
    fit.noise = observations[1] > 0 ? noise_of(1, n) : std::min(fit.noise, d_echo_noise);
    d_echo_noise = std::max(d_echo_noise, fit.noise);
}

// Correlates the residual with what was sent, piece by piece, and projects that on the basis.
// The gradient comes out conjugated, and with its last tap first.
void BasisEstimator::find_gradient(std::span<const Sample> residual, const Sample* sent)
{
    const int taps = layout().taps();
    d_pieces.resize(static_cast<std::size_t>(d_basis.pieces() + 1) * taps);
    for (int piece = 0; piece < d_basis.pieces(); ++piece) {
        const int start = piece * d_basis.spacing();
        correlate(sent + start - (taps - 1),
                  residual.subspan(start, std::min(d_basis.spacing(), count_of(residual) - start)),
                  nth(std::span(d_pieces), piece, taps));
    }
    d_gradient.resize(static_cast<std::size_t>(functions()) * taps);
    multiply_matrices(d_basis.piece_means(), as_floats(d_pieces.data()), 2 * taps,
                      as_floats(d_gradient.data()));
}

// Mixes the whole symbol's gradient into the step, as far as its data can be trusted.
// Returns the variance of the weights after the step.
float BasisEstimator::step_from_data(std::span<const Sample> sent,
                                     std::span<const float> uncertainty, const ChannelFit& fit)
{
    const Waveform& waveform = *layout().waveform();
    const std::size_t n = waveform.size();
    const float pilot_energy = layout().pilot_energy();
    const auto power = static_cast<float>(fit.power());
    const std::size_t taps = layout().taps();
    float variance = 0;
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        const auto body = nth(sent, symbol, waveform.symbol_length()).last(n);
        const float noise = d_known[symbol] ? fit.noise : d_echo_noise;
        const float trust = std::min(noise / (fit.noise + uncertainty[symbol] * power), 1.0F);
        const float data_energy =
            std::max(static_cast<float>(energy_of(body)) - pilot_energy, 0.0F);
        const float energy = pilot_energy + trust * data_energy;
        find_gradient(nth(std::span(d_residuals), symbol, waveform.symbol_length()).last(n),
                      body.data());
        const auto steps = nth(std::span(d_step), symbol, d_gradient.size());
        for (std::size_t row = 0; row < steps.size(); row += taps) {
            for (std::size_t tap = 0; tap < taps; ++tap) {
                Sample& step = steps[row + tap];
                step = (trust * std::conj(d_gradient[row + taps - 1 - tap]) +
                        (1 - trust) * pilot_energy * step) /
                       energy;
            }
        }
        variance += noise / energy;
    }
    return variance / static_cast<float>(fit.symbols);
}

double BasisEstimator::mean_doppler(const ChannelFit& fit) const
{
    const int taps = layout().taps();
    double radians = 0;
    for (int row = 0; row < fit.symbols * functions(); row += functions()) {
        for (int p = 0; p < functions(); ++p) {
            for (int q = 0; q < functions(); ++q) {
                for (int tap = fit.first_tap; tap < fit.end_tap; ++tap) {
                    const Sample product = std::conj(fit.weights[(row + p) * taps + tap]) *
                                           fit.weights[(row + q) * taps + tap];
                    radians += product.imag() * d_basis.slope(p, q);
                }
            }
        }
    }
    return fit.power() > 0 ? radians / (2 * pi * fit.symbols * fit.power()) : 0.0;
}

} // namespace gr::ngma

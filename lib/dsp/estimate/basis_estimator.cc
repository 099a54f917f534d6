// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/basis_estimator.h"

#include "dsp/estimate/doppler_centre.h"
#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int max_leakage_rounds = 12;
// With several transmitters a refit has one round, since the others' fits change before the next.
constexpr int data_rounds = 2;

int functions_for(const PilotLayout& layout) { return layout.doppler_bins() + 3; }

// Keeps the smoother's matrices within about 96 rows.
int window_for(const PilotLayout& layout) { return std::min(96 / functions_for(layout), 12); }

} // namespace

BasisEstimator::BasisEstimator(const std::shared_ptr<const PilotLayout>& layout)
    : Estimator(layout, functions_for(*layout), window_for(*layout)),
      // The pilot samples each tap doppler_bins times per symbol; stay a little below Nyquist.
      d_basis(layout->waveform()->size(), functions(),
              0.42 * layout->doppler_bins() / layout->waveform()->size()),
      d_echo_fit(*layout, d_basis),
      d_leakage(*layout),
      d_smoother(d_basis, *layout, {})
{
}

void BasisEstimator::synthesise(std::span<const Sample> weights, Taps& taps, int symbol)
{
    const int width = layout().taps();
    d_pieces.resize(static_cast<std::size_t>(d_basis.pieces() + 1) * width);
    multiply_matrices(d_basis.knots(), as_floats(weights.data()), 2 * width,
                      as_floats(d_pieces.data()));
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        Sample* row = taps.row(symbol, delay);
        if (taps.hold() == 1) {
            join_knots(&d_pieces[delay], width, d_basis.spacing(), row, d_basis.length());
            continue;
        }
        const float middle = 0.5F - 0.5F / static_cast<float>(taps.hold());
        for (int piece = 0; piece < d_basis.pieces(); ++piece) {
            const Sample* knot = &d_pieces[piece * width + delay];
            row[piece] = knot[0] + middle * (knot[width] - knot[0]);
        }
    }
}

void BasisEstimator::fit_pilots(std::span<const Sample> samples, ChannelFit& fit)
{
    const FlushDenormals flush;
    if (fit.carrier != 0) {
        d_residuals.assign(samples.begin(), samples.end());
        remove_carrier(fit, d_residuals);
        samples = d_residuals;
    }
    d_echo_fit.start(begin_fit(samples, fit), fit);
}

// A better channel shows the data better, and the other way round.
void BasisEstimator::remove_leakage(std::span<const Sample> samples, ChannelFit& fit)
{
    const FlushDenormals flush;
    const Waveform& waveform = *layout().waveform();
    const std::size_t n = waveform.size();
    const std::size_t cells = layout().echo_cells().size();
    const auto spare_cells = static_cast<int>(n - layout().data_cells().size() - cells);
    d_echo_residuals.resize(fit.symbols * cells);
    for (int round = 0; round < max_leakage_rounds && layout().guards_all_data(); ++round) {
        expand(fit, 0, d_taps);
        d_residuals.assign(samples.begin(), samples.end());
        cancel_pilots(layout(), d_taps, d_residuals);
        double left = 0;
        for (int symbol = 0; symbol < fit.symbols; ++symbol) {
            const auto body = nth(std::span(d_residuals), symbol, waveform.symbol_length()).last(n);
            // The noise as measured so far holds the leakage, so the true one may be far lower.
            d_leakage.remove(d_taps, symbol, 0.1F * fit.noise, body);
            left += energy_of(body);
            layout().observe(body, &d_echo_residuals[symbol * cells]);
        }
        const float before = fit.noise;
        d_echo_fit.resume(
            d_echo_residuals,
            {std::max(left - energy_of(d_echo_residuals), 0.0), spare_cells * fit.symbols}, fit);
        if (fit.noise > 0.9F * before) {
            break;
        }
    }
}

void BasisEstimator::refit(std::span<const Sample> samples, std::span<const Sample> sent,
                           std::span<const float> uncertainty, ChannelFit& fit)
{
    check_size("the sent samples", sent.size(), samples.size());
    check_size("the uncertainty", uncertainty.size(), fit.symbols);
    const FlushDenormals flush;
    const int rounds = layout().transmitters() == 1 && !fit.is_rough() ? data_rounds : 1;
    for (int round = 0; round < rounds; ++round) {
        measure_residuals(samples, sent, uncertainty, fit);
        d_echo_fit.step_from(d_echo_residuals, d_step);
        const float variance = step_from_data(sent, uncertainty, fit);
        add_scaled(d_step, 1, fit.weights);
        d_smoother.smooth(d_step, variance,
                          round == 0 && fit.hold == 1 ? TapSmoother::Search::far_too
                                                      : TapSmoother::Search::nearby,
                          fit);
        fit.error = fit.parameters * variance / static_cast<float>(fit.symbols);
        fit.trim();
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
    remove_carrier(fit, d_residuals);
    d_echo_residuals.resize(fit.symbols * cells);
    std::array<double, 2> energy{}; // Of the symbols with unknown data, then of the others.
    std::array<double, 2> observations{};
    d_known.resize(fit.symbols);
    for (int symbol = 0; symbol < fit.symbols; ++symbol) {
        const auto residual = nth(std::span(d_residuals), symbol, waveform.symbol_length()).last(n);
        const auto echoes = nth(std::span(d_echo_residuals), symbol, cells);
        d_body.assign(residual.begin(), residual.end());
        layout().observe(d_body, echoes.data());

        // Unknown data would pass for noise anywhere but in the echo cells.
        const bool known = uncertainty[symbol] * fit.power() <= 0.02 * fit.noise;
        d_known[symbol] = known;
        energy[known ? 1 : 0] += energy_of(known ? residual : echoes);
        observations[known ? 1 : 0] += count_of(known ? residual : echoes);
    }
    if (!layout().data_reaches_echoes()) {
        const double all = observations[0] + observations[1];
        const double share = all / static_cast<double>(fit.symbols * n);
        d_echo_noise = fit.noise = unbiased_noise(
            energy[0] + energy[1], all, fit.parameters * std::max(share, 0.5), fit.power());
        return;
    }
    // Data reaches the echo cells too, so only known symbols show the noise.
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

double BasisEstimator::central_doppler(const ChannelFit& fit) const
{
    return fit.carrier + doppler_centre(fit, d_basis, layout().usable_doppler());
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
    return fit.carrier + (fit.power() > 0 ? radians / (2 * pi * fit.symbols * fit.power()) : 0.0);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/echo_fit.h"

#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <utility>

namespace gr::ngma {
namespace {

constexpr int max_rounds = 8;
constexpr int max_solver_steps = 50;
// How much the solver may add to the error that the noise leaves in the weights.
constexpr double quick_tolerance = 0.05;
constexpr double close_tolerance = 1e-4;

std::vector<std::complex<double>> responses_of(const PilotLayout& layout, const DopplerBasis& basis)
{
    std::vector<std::complex<double>> responses;
    for (int q = 0; q < basis.functions(); ++q) {
        const Samples course = basis.course(q);
        for (int delay = 0; delay < layout.taps(); ++delay) {
            std::ranges::copy(layout.echo_of(delay, course), std::back_inserter(responses));
        }
    }
    return responses;
}

// A^H A / E within one tap, averaged over the taps. It is far from I for OTFS, whose pilot sees
// each tap at a few instants only.
std::vector<float> visibility_of(const std::vector<std::complex<double>>& responses, int functions,
                                 const PilotLayout& layout)
{
    const std::size_t size = responses.size() / functions;
    std::vector<float> visibility;
    for (int p = 0; p < functions; ++p) {
        for (int q = 0; q < functions; ++q) {
            double sum = 0;
            for (std::size_t i = 0; i < size; ++i) {
                sum += (std::conj(responses[p * size + i]) * responses[q * size + i]).real();
            }
            // Rounded, so that like pilots share their modes, and still positive definite.
            const double share = sum / layout.pilot_energy() / layout.taps();
            visibility.push_back(
                static_cast<float>(std::round(share * 0x1p16) * 0x1p-16 + (p == q ? 2e-4 : 0)));
        }
    }
    return visibility;
}

// Zero, unless the fit is rough.
double bearable_noise(const ChannelFit& fit)
{
    return fit.is_rough() ? energy_of(fit.weights) / fit.symbols / fit.enough_snr : 0;
}

} // namespace

float unbiased_noise(double energy, double observations, double parameters, double signal_power)
{
    const double noise = energy / std::max(observations - parameters, observations / 4);
    return static_cast<float>(std::max({noise, 1e-7 * signal_power, 1e-20}));
}

EchoFit::EchoFit(const PilotLayout& layout, const DopplerBasis& basis)
    : EchoFit(layout, basis, responses_of(layout, basis))
{
}

EchoFit::EchoFit(const PilotLayout& layout, const DopplerBasis& basis, const Responses& responses)
    : d_layout(layout),
      d_functions(basis.functions()),
      d_smoother(basis, layout, visibility_of(responses, d_functions, layout)),
      d_noise_probe(layout),
      d_to_echoes(d_functions * layout.taps(), count_of(layout.echo_cells())),
      d_from_echoes(count_of(layout.echo_cells()), d_functions * layout.taps())
{
    const int cells = count_of(layout.echo_cells());
    for (int i = 0; i < count_of(responses); ++i) {
        const int weight = i / cells;
        d_to_echoes.set(weight % layout.taps() * d_functions + weight / layout.taps(), i % cells,
                        responses[i]);
        d_from_echoes.set(i % cells, weight,
                          std::conj(responses[i]) / static_cast<double>(layout.pilot_energy()));
    }
}

void EchoFit::step_from(std::span<const Sample> residuals, Samples& step)
{
    d_from_echoes.multiply(residuals, count_of(residuals) / count_of(d_layout.echo_cells()), 0,
                           step);
}

// A w, for the taps that the smoother does not take to be empty.
void EchoFit::predict(std::span<const Sample> weights, Samples& echoes)
{
    const int taps = d_layout.taps();
    const int symbols = count_of(weights) / (d_functions * taps);
    const auto [first_tap, end_tap] = d_smoother.used_taps();
    d_used_weights.resize(static_cast<std::size_t>(symbols) * (end_tap - first_tap) * d_functions);
    auto used = d_used_weights.begin();
    for (int symbol = 0; symbol < symbols; ++symbol) {
        for (int tap = first_tap; tap < end_tap; ++tap) {
            for (int q = 0; q < d_functions; ++q) {
                *used++ = weights[(symbol * d_functions + q) * taps + tap];
            }
        }
    }
    d_to_echoes.multiply(d_used_weights, symbols, first_tap * d_functions, echoes);
}

// The first step mixes neighbouring taps, which would pass for Doppler. So the first fit takes the
// channel to be slow, and if that leaves more than the noise, another takes the plan's Doppler.
void EchoFit::start(std::span<const Sample> echoes, ChannelFit& fit)
{
    d_spare = {};
    fit.is_slow = false;
    d_echoes.assign(echoes.begin(), echoes.end());
    step_from(d_echoes, d_first_step);
    d_first_noise = guess_noise(fit.symbols);
    // The first step is no more exact than this, so a lower noise would have its errors fitted.
    const float guess = std::max(d_first_noise, 0.01F * static_cast<float>(mean_power(d_echoes)));
    for (const int doppler_class : {d_smoother.planned_class() + 2, d_smoother.planned_class()}) {
        std::ranges::fill(fit.weights, Sample());
        fit.doppler_class = doppler_class;
        fit.noise = guess;
        d_step = d_first_step;
        fit_once(TapSmoother::Search::narrower, quick_tolerance, fit);
        if (fit.noise < std::max(1.5 * guess, bearable_noise(fit))) {
            fit.is_slow = doppler_class > d_smoother.planned_class();
            break;
        }
    }
    settle(quick_tolerance, fit);
}

void EchoFit::resume(std::span<const Sample> residuals, const Spare& spare, ChannelFit& fit)
{
    predict(fit.weights, d_echoes);
    add_scaled(d_echoes, 1, residuals);
    d_residuals.assign(residuals.begin(), residuals.end());
    step_from(d_residuals, d_step);
    d_spare = spare;
    fit.noise = std::min(fit.noise, measure_noise(fit));
    settle(close_tolerance, fit);
}

// The emptier taps hold only noise, unless the channel fills them all. Then the probe is right.
float EchoFit::guess_noise(int symbols)
{
    const std::size_t taps = d_layout.taps();
    d_tap_energies.assign(taps, 0.0F);
    for (std::size_t row = 0; row < d_first_step.size(); row += taps) {
        for (std::size_t tap = 0; tap < taps; ++tap) {
            d_tap_energies[tap] += std::norm(d_first_step[row + tap]);
        }
    }
    const auto quartile = d_tap_energies.begin() + d_layout.taps() / 4;
    std::nth_element(d_tap_energies.begin(), quartile, d_tap_energies.end());
    const double in_empty_taps =
        static_cast<double>(*quartile) * d_layout.pilot_energy() / (symbols * d_functions);

    // Taps 20 dB below the echoes are surely empty.
    const double received = mean_power(d_echoes);
    const double guess = in_empty_taps < 0.01 * received
                             ? in_empty_taps
                             : std::min(in_empty_taps, d_noise_probe.measure(d_echoes));
    return unbiased_noise(std::min(guess, received / 2), 1, 0, received);
}

// The spare cells may hold more than noise, so they can only lower the measure.
float EchoFit::measure_noise(const ChannelFit& fit) const
{
    const double left = energy_of(d_residuals);
    const double power = energy_of(fit.weights) / fit.symbols;
    return std::min(unbiased_noise(left, count_of(d_echoes), fit.parameters, power),
                    unbiased_noise(left + d_spare.energy, count_of(d_echoes) + d_spare.cells,
                                   fit.parameters, power));
}

// Learns the prior, then the weights, then the noise, starting from the step in d_step.
void EchoFit::fit_once(TapSmoother::Search search, double tolerance, ChannelFit& fit)
{
    const float variance = fit.noise / d_layout.pilot_energy();
    d_smoother.add_visible(d_step, 1, fit.weights);
    d_smoother.smooth(d_step, variance, search, fit);
    const double negligible = fit.symbols * bearable_noise(fit) / 8;
    solve(std::max(tolerance * variance * std::max(fit.parameters, 1.0F), negligible), fit);
    fit.noise = measure_noise(fit);
}

// Echoes that are nearly all explained cannot show that the Doppler is beyond the plan. But more
// noise than the empty taps hold may be a path out there.
TapSmoother::Search EchoFit::search_for(const ChannelFit& fit) const
{
    if (fit.parameters > 0.6 * count_of(d_echoes)) {
        return TapSmoother::Search::within_plan;
    }
    return fit.noise > 2 * d_first_noise ? TapSmoother::Search::far_too
                                         : TapSmoother::Search::anywhere;
}

void EchoFit::settle(double tolerance, ChannelFit& fit)
{
    // A rough fit is done when it leaves no more than the noise, or than the signal can bear.
    const double enough = fit.is_rough() ? std::max(1.2 * d_first_noise, bearable_noise(fit)) : 0;
    for (int round = 0; round < max_rounds && fit.noise > enough; ++round) {
        const int old_class = fit.doppler_class;
        const float old_noise = fit.noise;
        fit_once(search_for(fit), tolerance, fit);
        // What the fit has yet to explain passes for noise, so it is done when that has settled.
        if (fit.doppler_class >= old_class && fit.noise > 0.9F * old_noise) {
            break;
        }
    }
    fit.error =
        fit.parameters * fit.noise / (d_layout.pilot_energy() * static_cast<float>(fit.symbols));
    fit.trim();
}

// The LMMSE weights solve (v P^-1 + A^H A / E) w = A^H y / E, with v the noise over E. The
// smoother S solves that but for the echoes of one tap that look like another's, and so is a good
// preconditioner for conjugate gradients. P^-1 is only ever needed of something that was smoothed,
// and v P^-1 S x = x - M S x.
//
// Starts from w = S d_step. Leaves y - A w in d_residuals, and the step from there in d_step.
void EchoFit::solve(double allowed_error, ChannelFit& fit)
{
    d_pull = d_step;
    d_smoother.add_visible(d_pull, -1, fit.weights);
    predict(fit.weights, d_predicted);
    d_residuals = d_echoes;
    add_scaled(d_residuals, -1, d_predicted);

    d_direction.assign(d_step.size(), Sample());
    d_direction_pull = d_direction;
    double last_error = 1;
    for (int step = 0;; ++step) {
        step_from(d_residuals, d_step);
        d_gradient = d_step;
        add_scaled(d_gradient, -1, d_pull);
        d_smoother.smooth_again(d_gradient, d_smoothed);
        const double error = real_product(d_gradient, d_smoothed);
        if (!(error > allowed_error) || step == max_solver_steps) {
            return;
        }

        const auto kept = static_cast<float>(error / std::exchange(last_error, error));
        for (std::size_t i = 0; i < d_direction.size(); ++i) {
            d_direction[i] = d_smoothed[i] + kept * d_direction[i];
            d_direction_pull[i] = d_gradient[i] + kept * d_direction_pull[i];
        }
        d_smoother.add_visible(d_direction_pull, -1, d_smoothed);
        predict(d_direction, d_predicted);
        const double curvature = energy_of(d_predicted) / d_layout.pilot_energy() +
                                 std::max(real_product(d_direction, d_direction_pull), 0.0);
        const double length = error / std::max(curvature, 1e-6 * error);
        add_scaled(fit.weights, length, d_direction);
        add_scaled(d_pull, length, d_direction_pull);
        add_scaled(d_residuals, -length, d_predicted);
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/noise_probe.h"
#include "dsp/estimate/tap_smoother.h"
#include "dsp/support/packed_matrix.h"

namespace gr::ngma {

//! A fit with some parameters absorbs as many dimensions of the noise, which this allows for.
float unbiased_noise(double energy, double observations, double parameters, double signal_power);

//! Fits basis weights w to a pilot's echo cells, y = A w + noise. It learns the noise and the
//! weights' prior from y too. E is the pilot's energy.
class EchoFit
{
public:
    //! Both must outlive this.
    EchoFit(const PilotLayout& layout, const DopplerBasis& basis);

    //! What is left outside the echo cells once the data is taken out, and in how many dimensions.
    struct Spare {
        double energy = 0;
        int cells = 0;
    };

    //! From weights of zero, and only as closely as the noise warrants.
    void start(std::span<const Sample> echoes, ChannelFit& fit);
    //! Goes on from the last fit, closely, once the residuals y - A w have been cleaned.
    void resume(std::span<const Sample> residuals, const Spare& spare, ChannelFit& fit);

    //! A^H residuals / E: the change of the weights that would explain them, if A^H A were E I.
    void step_from(std::span<const Sample> residuals, Samples& step);

private:
    using Responses = std::vector<std::complex<double>>; // A, as [function][tap][cell]

    EchoFit(const PilotLayout& layout, const DopplerBasis& basis, const Responses& responses);

    float guess_noise(int symbols);
    float measure_noise(const ChannelFit& fit) const;
    void fit_once(TapSmoother::Search search, double tolerance, ChannelFit& fit);
    TapSmoother::Search search_for(const ChannelFit& fit) const;
    void settle(double tolerance, ChannelFit& fit);
    void solve(double allowed_error, ChannelFit& fit);
    void predict(std::span<const Sample> weights, Samples& echoes);

    const PilotLayout& d_layout;
    int d_functions;
    TapSmoother d_smoother;
    NoiseProbe d_noise_probe;
    PackedMatrix d_to_echoes;   // A, from weights by tap and then function.
    PackedMatrix d_from_echoes; // A^H / E, to weights in their usual order.

    Spare d_spare;
    float d_first_noise = 0;
    Samples d_echoes;
    Samples d_residuals;
    Samples d_predicted;
    Samples d_used_weights;
    Samples d_first_step;
    Samples d_step;
    Samples d_pull; // The prior's pull on the weights, v P^-1 w.
    Samples d_gradient;
    Samples d_smoothed;
    Samples d_direction;
    Samples d_direction_pull;
    std::vector<float> d_tap_energies;
};

} // namespace gr::ngma

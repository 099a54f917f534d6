// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/tap_smoother.h"
#include "dsp/support/packed_matrix.h"

namespace gr::ngma {

//! An off-grid LMMSE estimator for any pilot layout. Each tap is a few basis functions per
//! symbol. It alternates a step that shrinks the residual with the Wiener smoother, so that it
//! never solves a large system, and measures the noise on the residual.
class BasisEstimator : public Estimator
{
public:
    explicit BasisEstimator(const std::shared_ptr<const PilotLayout>& layout);

    void fit_pilots(std::span<const Sample> samples, ChannelFit& fit) override;
    bool uses_data() const override { return true; }
    void refit(std::span<const Sample> samples, std::span<const Sample> sent,
               std::span<const float> uncertainty, ChannelFit& fit) override;
    bool measure_noise(std::span<const Sample> samples, std::span<const Sample> sent,
                       std::span<const float> uncertainty, ChannelFit& fit) override;
    double mean_doppler(const ChannelFit& fit) const override;

private:
    void synthesise(std::span<const Sample> weights, Taps& taps, int symbol) override;
    void predict_echoes(const ChannelFit& fit);
    void step_from_echoes(int symbols);
    float guess_noise(std::span<const Sample> echoes, int symbols);
    void measure_residuals(std::span<const Sample> samples, std::span<const Sample> sent,
                           std::span<const float> uncertainty, ChannelFit& fit);
    void find_gradient(std::span<const Sample> residual, const Sample* sent);
    float step_from_data(std::span<const Sample> sent, std::span<const float> uncertainty,
                         const ChannelFit& fit);
    void smooth(float variance, ChannelFit& fit);

    DopplerBasis d_basis;
    TapSmoother d_smoother;
    PackedMatrix d_to_echoes;   // From weights, by tap and then function.
    PackedMatrix d_from_echoes; // Its regularised inverse, to weights in their usual order.
    Samples d_used_weights;
    Samples d_pieces; // [piece or knot][tap]
    Samples d_gradient;
    Samples d_echo_residuals;
    Samples d_residuals;
    Samples d_body;
    Samples d_step;
    std::vector<float> d_tap_energies;
    std::vector<bool> d_known; // By symbol.
    float d_echo_noise = 0;    // In the echo cells of the others.
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/data_leakage.h"
#include "dsp/estimate/echo_fit.h"

namespace gr::ngma {

//! An off-grid LMMSE estimator for any pilot layout. Each tap is a few basis functions per symbol.
//! It fits their weights to the pilot's echoes, and then to the whole symbol as far as its data is
//! known. It never solves a large system, and measures the noise on the residual.
class BasisEstimator : public Estimator
{
public:
    explicit BasisEstimator(const std::shared_ptr<const PilotLayout>& layout);

    void fit_pilots(std::span<const Sample> samples, ChannelFit& fit) override;
    void remove_leakage(std::span<const Sample> samples, ChannelFit& fit) override;
    bool follows_carrier() const override { return true; }
    int longest_hold() const override { return d_basis.spacing(); }
    bool uses_data() const override { return true; }
    void refit(std::span<const Sample> samples, std::span<const Sample> sent,
               std::span<const float> uncertainty, ChannelFit& fit) override;
    bool measure_noise(std::span<const Sample> samples, std::span<const Sample> sent,
                       std::span<const float> uncertainty, ChannelFit& fit) override;
    double mean_doppler(const ChannelFit& fit) const override;
    double central_doppler(const ChannelFit& fit) const override;

private:
    void synthesise(std::span<const Sample> weights, Taps& taps, int symbol) override;
    void measure_residuals(std::span<const Sample> samples, std::span<const Sample> sent,
                           std::span<const float> uncertainty, ChannelFit& fit);
    void find_gradient(std::span<const Sample> residual, const Sample* sent);
    float step_from_data(std::span<const Sample> sent, std::span<const float> uncertainty,
                         const ChannelFit& fit);

    DopplerBasis d_basis;
    EchoFit d_echo_fit;
    DataLeakage d_leakage;
    TapSmoother d_smoother; // For fits to the data, which shows all weights alike.

    Samples d_pieces; // [piece or knot][tap]
    Samples d_gradient;
    Samples d_echo_residuals;
    Taps d_taps;
    Samples d_residuals;
    Samples d_body;
    Samples d_step;
    std::vector<bool> d_known; // By symbol.
    float d_echo_noise = 0;    // In the echo cells of the others.
};

} // namespace gr::ngma

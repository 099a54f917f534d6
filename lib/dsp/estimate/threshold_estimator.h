// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"

namespace gr::ngma {

//! The textbook embedded-pilot estimator: each point of the integer delay-Doppler grid whose echo
//! is three standard deviations above the noise is a path. It has an error floor off the grid.
class ThresholdEstimator : public Estimator
{
public:
    explicit ThresholdEstimator(const std::shared_ptr<const PilotLayout>& layout);

    void fit_pilots(std::span<const Sample> samples, ChannelFit& fit) override;
    double mean_doppler(const ChannelFit& fit) const override;

private:
    void synthesise(std::span<const Sample> weights, Taps& taps, int symbol) override;
    double frequency(int bin) const;
    float median_power(const ChannelFit& fit, bool unusable_bins_only);
    float quiet_power(const ChannelFit& fit);

    std::vector<Samples> d_tones;       // By Doppler bin.
    std::vector<Samples> d_grid_echoes; // By Doppler bin, then delay.
    std::vector<float> d_powers;
};

} // namespace gr::ngma

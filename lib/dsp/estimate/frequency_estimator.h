// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"
#include "dsp/support/fft.h"

namespace gr::ngma {

//! For RSMA, whose pilot chirp is a comb of every c1'-th subcarrier: least squares on the comb, cut
//! off at the longest delay. It takes the channel to be still during a symbol.
class FrequencyEstimator : public Estimator
{
public:
    explicit FrequencyEstimator(const std::shared_ptr<const PilotLayout>& layout);

    void fit_pilots(std::span<const Sample> samples, ChannelFit& fit) override;
    double mean_doppler(const ChannelFit& /*fit*/) const override { return 0; }

private:
    void synthesise(std::span<const Sample> weights, Taps& taps, int symbol) override;
    const Sample* comb_of(std::span<const Sample> symbol) const;

    int d_teeth;
    Fft d_fft;
    Samples d_inverse_pilot;
    std::vector<int> d_empty_delays; // Neither the channel nor any data reaches them.
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"

namespace gr::ngma {

//! The base of an estimator that gives the taps sample by sample, as a user's does. Its basis is
//! the samples themselves: function t is sqrt(n) on sample t, and 0 on the others.
class TapEstimator : public Estimator
{
public:
    TapEstimator(const std::shared_ptr<const PilotLayout>& layout, int max_window);

    void fit_pilots(std::span<const Sample> samples, ChannelFit& fit) final;
    void refit(std::span<const Sample> samples, std::span<const Sample> sent,
               std::span<const float> uncertainty, ChannelFit& fit) final;
    double mean_doppler(const ChannelFit& fit) const final;

protected:
    struct Variances {
        float noise;
        float error;
    };

    //! As for refit(). Before any data is known, `sent` is the pilot alone.
    //! \param taps [symbol][sample][tap], prefixes included
    virtual Variances estimate(std::span<const Sample> samples, std::span<const Sample> sent,
                               std::span<const float> uncertainty, std::span<Sample> taps) = 0;

private:
    void synthesise(std::span<const Sample> weights, Taps& taps, int symbol) final;

    Samples d_pilots;
    Samples d_taps;
};

} // namespace gr::ngma

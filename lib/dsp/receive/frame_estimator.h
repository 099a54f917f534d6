// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! The estimator as a stage of its own: any run of symbols at any level in, taps per sample out.
class FrameEstimator
{
public:
    explicit FrameEstimator(const LinkConfig& config);

    const PilotLayout& layout() const { return d_estimator->layout(); }

    //! What is known of the data: each data cell's mean, and each symbol's variance about them.
    struct SoftData {
        std::span<const Sample> means;
        std::span<const float> variances;
    };

    struct Output {
        std::span<Sample> samples; //!< The input without the pilot's echoes.
        std::span<Sample> taps;    //!< layout().taps() for each sample.
        std::span<float> noise;    //!< For each symbol: the noise and the taps' own error.
    };

    //! Without soft data, uses the pilots alone. Returns the SNR, as a ratio.
    //! \param known_noise takes the place of the measured one in the output
    double estimate(std::span<const Sample> samples, const SoftData& data, const Output& output,
                    std::optional<float> known_noise = {});

private:
    void refit(const Window& window, const SoftData& data);

    std::unique_ptr<Estimator> d_estimator;
    ChannelFit d_fit;
    Taps d_taps;
    Samples d_samples;
    Samples d_cells;
    Samples d_sent;
};

} // namespace gr::ngma

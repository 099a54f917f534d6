// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

namespace gr::ngma {

//! The linear half of OAMP: from a Gaussian prior on the users' symbols to unbiased estimates of
//! them that leave their own priors out.
class LinearStep
{
public:
    //! All are for the reception's symbols alone.
    struct Messages {
        bool first_pass;               //!< The means are then zeros.
        std::span<const Sample> means; //!< [symbol][user][group]
        std::span<const float> powers; //!< [symbol][user]: the variance about them
        std::span<Sample> estimates;   //!< Like `means`.
        std::span<float> variances;    //!< Like `means`.
    };

    LinearStep() = default;
    virtual ~LinearStep() = default;
    LinearStep(const LinearStep&) = delete;
    LinearStep& operator=(const LinearStep&) = delete;

    virtual void run(const Reception& reception, const Messages& messages) = 0;
};

// The map must outlive the step.
std::unique_ptr<LinearStep> make_banded_step(const SignalMap& map);
std::unique_ptr<LinearStep> make_dense_step(const SignalMap& map);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! The Gaussian posterior of d in y = H d + noise, for any independent Gaussian priors, in O(n^3).
class DensePosterior
{
public:
    //! \param columns of H, one after another
    void observe(std::span<const Sample> columns, std::span<const Sample> received, float noise);

    //! The priors are given as precisions, and as means times those.
    void solve(std::span<const float> precisions, std::span<const Sample> weighted_means,
               std::span<Sample> means, std::span<float> variances);

private:
    Samples d_gram;
    Samples d_matched;
    Samples d_factor;
    Samples d_inverse;
    Samples d_whitened;
};

} // namespace gr::ngma

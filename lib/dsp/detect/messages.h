// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <span>

// Gaussian messages between the stages of an iterative receiver.
namespace gr::ngma {

//! Takes out of a posterior what a stage was told, which leaves what it found itself.
//! Returns the one variance of that, at most `prior_variance`.
//! \param means    posterior in, extrinsic out
//! \param variance the posterior's mean variance
//! \param told     the stage's unbiased input, with an error variance for each
float make_extrinsic(std::span<Sample> means, float variance, std::span<const Sample> told,
                     std::span<const float> told_variances, float prior_variance);

//! Mixes a new message, with this weight, into the last one. A certain one replaces it.
void damp(std::span<const Sample> fresh, float fresh_variance, float weight,
          std::span<Sample> means, float& variance);

} // namespace gr::ngma

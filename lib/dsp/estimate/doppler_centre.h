// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/doppler_basis.h"
#include "dsp/estimate/estimator.h"

namespace gr::ngma {

//! The middle of a fit's Doppler spread, in cycles per sample: the carrier around which the channel
//! is easiest to estimate.
//!
//! It is the c that minimises the sum over the paths of their power times x^2 + 16 x^8, with x a
//! path's distance from c over the usable Doppler. For a narrow spread that is the power-weighted
//! mean. In a wide one a weak path at the far end counts too, long before it would be lost.
double doppler_centre(const ChannelFit& fit, const DopplerBasis& basis, double usable_doppler);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_layout.h"
#include "dsp/support/packed_matrix.h"

namespace gr::ngma {

//! Measures the noise in a pilot's echo cells before any channel is fitted, however many taps hold
//! a path. The usable Doppler fills at most half of the cells' dimensions, and this looks at the
//! rest.
//!
//! With C the covariance of the echoes y for paths anywhere within the plan, W = (C + e I)^-1 all
//! but cancels them, and |W y|^2 / trace(W^2) has the noise's variance as its mean.
class NoiseProbe
{
public:
    explicit NoiseProbe(const PilotLayout& layout);

    //! \param echoes of whole symbols
    double measure(std::span<const Sample> echoes);

private:
    int d_cells;
    PackedMatrix d_filter; // W, scaled so that it passes white noise at unit power.
    Samples d_filtered;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/simd_targets.h"

#include <gnuradio/ngma/types.h>

#include <array>

namespace gr::ngma {

//! Independent LMMSE problems y = H x + w with a band matrix H, one per SIMD lane.
//! Factors H^H H + N0 I as L D L^H, solves it, and takes the diagonal of its inverse by the
//! Takahashi recursion: O(unknowns taps^2) in all.
//!
//! Each antenna adds its own H^H H. Several streams' unknowns take turns, so the band is as many
//! times wider.
struct BandProblems {
    static constexpr int count = max_float_lanes;

    static constexpr int max_streams = 2;

    int antennas = 1;
    int streams = 1;
    int unknowns = 0; //!< Of each stream.
    int taps = 0;
    bool cyclic = false;  //!< Whether row `unknowns` is row 0 again.
    int first_wanted = 0; //!< Unknowns before this one need no result.

    int rows() const { return unknowns + taps - 1; }

    int planes_per_antenna() const { return streams * taps + 1; }

    //! [antenna][plane][row][problem]. Plane s taps + l holds stream s's H[row, row - l], and the
    //! last plane holds y. The solver overwrites it.
    Samples planes;
    //! [stream][problem]: the noise over that stream's power.
    std::array<std::array<float, count>, max_streams> noise{};

    Samples estimates;         //!< [unknown][stream][problem], biased towards zero.
    std::vector<float> errors; //!< The same: their posterior variances, over the power.

    std::vector<float> scratch;
};

void solve_band_problems(BandProblems& problems);

} // namespace gr::ngma

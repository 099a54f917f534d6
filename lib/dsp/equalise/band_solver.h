// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/simd_targets.h"

#include <gnuradio/ngma/types.h>

#include <array>

namespace gr::ngma {

//! Independent LMMSE problems y = H x + w with a band matrix H, one per SIMD lane.
//! Factors H^H H + N0 I as L D L^H, solves it, and takes the diagonal of its inverse by the
//! Takahashi recursion: O(unknowns taps^2) in all.
struct BandProblems {
    static constexpr int count = max_float_lanes;

    int unknowns = 0;
    int taps = 0;
    bool cyclic = false;  //!< Whether row `unknowns` is row 0 again.
    int first_wanted = 0; //!< Unknowns before this one need no result.

    int rows() const { return unknowns + taps - 1; }

    //! [plane][row][problem]. Plane l holds H[row, row - l], and plane `taps` holds y.
    //! The solver overwrites it.
    Samples planes;
    std::array<float, count> noise{};

    Samples estimates;         //!< [unknown][problem], biased towards zero.
    std::vector<float> errors; //!< [unknown][problem], their posterior variances.

    std::vector<float> scratch;
};

void solve_band_problems(BandProblems& problems);

} // namespace gr::ngma

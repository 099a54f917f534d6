// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/simd_targets.h"

#include <gnuradio/ngma/types.h>

#include <array>

namespace gr::ngma {

//! Independent systems C u = y with C = N0 I + sum_j p_j H_j H_j^H, one per SIMD lane.
//! However many transmitters there are, C is a band as wide as the longest of their responses.
//! Several antennas' rows take turns, so the band is as many times wider.
struct CovarianceProblems {
    static constexpr int count = max_float_lanes;
    using Lanes = std::array<float, count>;

    struct Transmitter {
        int taps = 0; //!< 0 for a silent one, which gets no gain.
        Lanes power{};
        Samples planes; //!< [row][tap][problem]. The solver overwrites it.
        Lanes gain{};   //!< Out: the mean diagonal of H^H C^-1 H.
    };

    int antennas = 1;
    int rows = 0;    //!< Of all antennas together.
    int overlap = 0; //!< This many rows at each end need no result.
    Lanes noise{};
    std::vector<Transmitter> transmitters;
    Samples values; //!< [row][problem]: y in, u out.
    std::vector<float> scratch;
};

void solve_covariance_problems(CovarianceProblems& problems);

} // namespace gr::ngma

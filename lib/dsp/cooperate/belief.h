// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

inline constexpr int max_nodes = 16;

//! One receiver's Gaussian belief about each data cell, in the form that consensus averages.
struct Belief {
    Samples weighted_means;
    std::vector<float> precisions;
    //! How much of each node's own belief this holds: [cell][node], or one row for all cells.
    std::vector<float> shares;

    //! \param by_cell whether the cells will mix differently
    void start(int node, std::span<const Sample> means, std::span<const float> variances,
               bool by_cell);

    //! Adds step (theirs - own): on the given cells, or with one row of shares on all.
    void move(const Belief& own, const Belief& theirs, float step, std::span<const int> cells = {});

    //! Consensus averages the precisions, but independent beliefs add theirs. `rescaled` makes
    //! up for that, by one over the sum of the squared shares.
    void read(bool rescaled, std::span<Sample> means, std::span<float> variances) const;
};

//! Metropolis' weight of a link between nodes with this many neighbours.
float link_weight(int degree, int other_degree);

} // namespace gr::ngma

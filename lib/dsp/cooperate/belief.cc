// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cooperate/belief.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

void Belief::start(int node, std::span<const Sample> means, std::span<const float> variances,
                   bool by_cell)
{
    weighted_means.resize(means.size());
    precisions.resize(means.size());
    for (std::size_t cell = 0; cell < means.size(); ++cell) {
        precisions[cell] = 1 / std::max(1e-9F, variances[cell]);
        weighted_means[cell] = means[cell] * precisions[cell];
    }
    shares.assign((by_cell ? means.size() : 1) * max_nodes, 0.0F);
    for (std::size_t at = node; at < shares.size(); at += max_nodes) {
        shares[at] = 1;
    }
}

void Belief::move(const Belief& own, const Belief& theirs, float step, std::span<const int> cells)
{
    const auto move_cell = [&](std::size_t cell) {
        weighted_means[cell] += step * (theirs.weighted_means[cell] - own.weighted_means[cell]);
        precisions[cell] += step * (theirs.precisions[cell] - own.precisions[cell]);
    };
    const auto move_shares = [&](std::size_t row) {
        for (std::size_t at = row * max_nodes; at < (row + 1) * max_nodes; ++at) {
            shares[at] += step * (theirs.shares[at] - own.shares[at]);
        }
    };
    if (shares.size() == max_nodes) {
        move_shares(0);
        for (std::size_t cell = 0; cell < precisions.size(); ++cell) {
            move_cell(cell);
        }
        return;
    }
    for (const int cell : cells) {
        move_cell(cell);
        move_shares(cell);
    }
}

void Belief::read(bool rescaled, std::span<Sample> means, std::span<float> variances) const
{
    float squares = 1;
    for (std::size_t cell = 0; cell < means.size(); ++cell) {
        if (rescaled && cell * max_nodes < shares.size()) {
            const auto row = nth(std::span(shares), cell, max_nodes);
            squares = std::transform_reduce(row.begin(), row.end(), row.begin(), 0.0F);
        }
        // A noisy link can leave a precision below zero, which then stands for no knowledge.
        const bool informs = precisions[cell] > 1e-6F;
        means[cell] = informs ? weighted_means[cell] / precisions[cell] : Sample();
        variances[cell] = informs ? squares / precisions[cell] : 1e6F;
    }
}

float link_weight(int degree, int other_degree)
{
    return 1 / static_cast<float>(1 + std::max(degree, other_degree));
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/cooperate/belief.h"

#include <random>
#include <string>

namespace gr::ngma {

inline constexpr int default_consensus_rounds = 2;
inline constexpr int max_consensus_rounds = 100;

struct ConsensusOptions {
    std::vector<std::vector<int>> neighbours; //!< For each node.
    int rounds = default_consensus_rounds;
    std::string links = "perfect";
    double link_noise = 1;
    double sharing_rate = 1;
    std::string averaging = "rescaled";
};

//! Belief consensus among simulated receivers, all in step.
class Consensus
{
public:
    explicit Consensus(ConsensusOptions options);

    int nodes() const { return static_cast<int>(d_options.neighbours.size()); }
    const ConsensusOptions& options() const { return d_options; }
    void seed(std::uint64_t seed) { d_random.seed(seed); }

    //! Replaces each node's estimates, [node][cell], by what it believes after the rounds.
    void agree(std::span<Sample> means, std::span<float> variances);

private:
    void run_round(float step);
    void pick_cells(int node);
    void add_noise(Belief& belief);

    ConsensusOptions d_options;
    bool d_noisy;
    std::mt19937_64 d_random;
    std::vector<Belief> d_beliefs;
    std::vector<Belief> d_next;
    Belief d_received;
    std::vector<int> d_shared_cells;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cooperate/consensus.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <array>

namespace gr::ngma {
namespace {

void check_graph(const std::vector<std::vector<int>>& neighbours)
{
    const int nodes = checked("the number of receivers", count_of(neighbours), 1, max_nodes);
    std::vector<int> reached{0};
    for (std::size_t next = 0; next < reached.size(); ++next) {
        const int node = reached[next];
        for (const int other : neighbours[node]) {
            checked("a neighbour", other, 0, nodes - 1);
            if (other == node || std::ranges::count(neighbours[other], node) != 1) {
                refuse("receiver ", node, " lists ", other,
                       "; a link must join two receivers that each list the other once");
            }
            if (std::ranges::count(reached, other) == 0) {
                reached.push_back(other);
            }
        }
    }
    if (count_of(reached) < nodes) {
        refuse("the graph reaches ", reached.size(), " of ", nodes,
               " receivers; it must be connected");
    }
}

} // namespace

Consensus::Consensus(ConsensusOptions options)
    : d_options(std::move(options)),
      d_noisy(choose("links", d_options.links, std::array{"central", "perfect", "noisy"}) == 2),
      d_random(d_options.neighbours.size()),
      d_beliefs(d_options.neighbours.size())
{
    check_graph(d_options.neighbours);
    checked("rounds", d_options.rounds, 0, max_consensus_rounds);
    checked("link_noise", d_options.link_noise, 0.0, 1e6);
    checked("sharing_rate", d_options.sharing_rate, 0.0, 1.0);
    d_options.averaging =
        canonical("averaging", d_options.averaging, std::array{"rescaled", "printed"});
    if (same_name(d_options.links, "central")) {
        // Everyone hears everyone, and so one round gives the exact mean.
        d_options.rounds = 1;
        for (int node = 0; node < nodes(); ++node) {
            d_options.neighbours[node].resize(nodes());
            std::iota(d_options.neighbours[node].begin(), d_options.neighbours[node].end(), 0);
            std::erase(d_options.neighbours[node], node);
        }
    }
}

void Consensus::agree(std::span<Sample> means, std::span<float> variances)
{
    const std::size_t cells = whole_units("means", means.size(), nodes());
    for (int node = 0; node < nodes(); ++node) {
        d_beliefs[node].start(node, nth(means, node, cells), nth(variances, node, cells),
                              d_options.sharing_rate < 1);
    }
    for (int round = 1; round <= d_options.rounds; ++round) {
        // A vanishing step averages the links' noise away.
        run_round(d_noisy ? 1 / static_cast<float>(round) : 1);
    }
    for (int node = 0; node < nodes(); ++node) {
        d_beliefs[node].read(d_options.averaging == "rescaled", nth(means, node, cells),
                             nth(variances, node, cells));
    }
}

void Consensus::run_round(float step)
{
    d_next = d_beliefs;
    for (int sender = 0; sender < nodes(); ++sender) {
        pick_cells(sender);
        for (const int node : d_options.neighbours[sender]) {
            d_received = d_beliefs[sender];
            if (d_noisy) {
                add_noise(d_received);
            }
            const float weight = link_weight(count_of(d_options.neighbours[sender]),
                                             count_of(d_options.neighbours[node]));
            d_next[node].move(d_beliefs[node], d_received, step * weight, d_shared_cells);
        }
    }
    std::swap(d_beliefs, d_next);
}

// The most reliable ones. Among equals, each node starts from another place.
void Consensus::pick_cells(int node)
{
    const std::vector<float>& precisions = d_beliefs[node].precisions;
    const int cells = count_of(precisions);
    d_shared_cells.resize(d_options.sharing_rate < 1 ? cells : 0);
    for (int i = 0; i < count_of(d_shared_cells); ++i) {
        d_shared_cells[i] = (i + part_start(cells, nodes(), node)) % cells;
    }
    std::ranges::stable_sort(d_shared_cells, std::greater(),
                             [&](int cell) { return precisions[cell]; });
    d_shared_cells.resize(
        static_cast<std::size_t>(count_of(d_shared_cells) * d_options.sharing_rate));
}

void Consensus::add_noise(Belief& belief)
{
    std::normal_distribution<float> normal;
    const auto deviation = static_cast<float>(std::sqrt(d_options.link_noise));
    for (std::size_t cell = 0; cell < belief.precisions.size(); ++cell) {
        const Sample noise{normal(d_random), normal(d_random)};
        belief.weighted_means[cell] += deviation / std::numbers::sqrt2_v<float> * noise;
        belief.precisions[cell] += deviation * normal(d_random);
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/scma/mpa.h"

#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// Adds one more user to a resource's table of sums, as its fastest index.
Samples with_user(const Samples& sums, const Codebook& codebook, int resource, int user)
{
    Samples extended;
    for (const Sample sum : sums) {
        for (int codeword = 0; codeword < codebook.size(); ++codeword) {
            extended.push_back(sum + codebook.entry(resource, codeword, user));
        }
    }
    return extended;
}

MpaGraph graph_of(const Codebook& codebook)
{
    MpaGraph graph;
    graph.bits = codebook.bits_per_codeword();
    graph.user_edges.resize(codebook.users());
    for (int resource = 0; resource < codebook.resources(); ++resource) {
        MpaGraph::Resource node{graph.edges, 0, {0}};
        for (int user = 0; user < codebook.users(); ++user) {
            const auto& occupied = codebook.resources_of(user);
            if (!std::binary_search(occupied.begin(), occupied.end(), resource)) {
                continue;
            }
            if (graph.combinations + count_of(node.sums) * codebook.size() >
                Mpa::max_combinations) {
                refuse("resource ", resource, " carries more than ", node.degree, " users of ",
                       codebook.size(), " codewords; the MPA weighs at most ",
                       Mpa::max_combinations, " combinations over all resources");
            }
            node.sums = with_user(node.sums, codebook, resource, user);
            ++node.degree;
            graph.user_edges[user].push_back(graph.edges++);
        }
        graph.combinations += count_of(node.sums);
        graph.resources.push_back(std::move(node));
    }
    return graph;
}

} // namespace

void Mpa::check_cost(const Codebook& codebook) { graph_of(codebook); }

Mpa::Mpa(ScmaLayout layout, int iterations, std::string_view algorithm)
    : d_layout(std::move(layout)), d_graph(graph_of(d_layout.codebook())), d_batch(d_graph)
{
    d_graph.iterations = checked("MPA iterations", iterations, 1, max_iterations);
    d_graph.max_log = choose("MPA algorithm", algorithm, mpa_algorithm_names) == 1;
}

void Mpa::detect(std::span<const Sample> cells, std::span<const float> variances,
                 std::span<float* const> llr)
{
    check_size("variances", variances.size(), cells.size());
    check_size("the list of users", llr.size(), d_graph.user_edges.size());
    const std::size_t groups =
        whole_units("cells", cells.size(), d_layout.cells()) * d_layout.groups();
    const FlushDenormals flush;
    constexpr std::size_t batch = MpaBatch::groups;
    for (std::size_t first = 0; first < groups; first += batch) {
        const std::size_t used = std::min(batch, groups - first);
        for (std::size_t i = 0; i < used; ++i) {
            const std::size_t symbol_start = (first + i) / d_layout.groups() * d_layout.cells();
            const int group = static_cast<int>((first + i) % d_layout.groups());
            for (int resource = 0; resource < count_of(d_graph.resources); ++resource) {
                const std::size_t at = symbol_start + d_layout.cell(group, resource);
                d_batch.cells[resource * batch + i] = cells[at];
                d_batch.variances[resource * batch + i] = variances[at];
            }
        }
        run_mpa(d_graph, d_batch);
        const float* result = d_batch.llr.data();
        for (float* const out : llr) {
            for (int bit = 0; bit < d_graph.bits; ++bit, result += batch) {
                for (std::size_t i = 0; i < used; ++i) {
                    out[(first + i) * d_graph.bits + bit] = result[i];
                }
            }
        }
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/scma/mpa.h"

#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

MpaGraph graph_of(const Codebook& codebook)
{
    MpaGraph graph(codebook.users(), codebook.bits_per_codeword());
    for (int resource = 0; resource < codebook.resources(); ++resource) {
        std::vector<MpaGraph::Share> shares;
        for (int user = 0; user < codebook.users(); ++user) {
            if (std::ranges::binary_search(codebook.resources_of(user), resource)) {
                shares.push_back({user, {}});
                for (int codeword = 0; codeword < codebook.size(); ++codeword) {
                    shares.back().values.push_back(codebook.entry(resource, codeword, user));
                }
            }
        }
        graph.add_resource(shares);
    }
    return graph;
}

} // namespace

void MpaGraph::add_resource(const std::vector<Share>& shares)
{
    if (combinations + std::exp2(bits * count_of(shares)) > max_combinations) {
        refuse("resource ", resources.size(), " hears ", shares.size(), " codewords of ", 1 << bits,
               " values each; the MPA weighs at most ", max_combinations,
               " combinations over all resources");
    }
    Resource node{edges, count_of(shares), {0}};
    for (const Share& share : shares) {
        Samples extended;
        for (const Sample sum : node.sums) {
            for (const Sample value : share.values) {
                extended.push_back(sum + value);
            }
        }
        node.sums = std::move(extended);
        user_edges[share.user].push_back(edges++);
    }
    combinations += count_of(node.sums);
    resources.push_back(std::move(node));
}

Mpa::Mpa(ScmaLayout layout, int iterations, std::string_view algorithm)
    : d_layout(std::move(layout)), d_graph(graph_of(d_layout.codebook())), d_batch(d_graph)
{
    d_graph.iterations = checked("MPA iterations", iterations, 1, max_iterations);
    d_graph.max_log = choose("MPA algorithm", algorithm, mpa_algorithm_names) == 1;
}

template <typename Visit>
void Mpa::for_each_cell(std::size_t first, std::size_t used, Visit visit) const
{
    for (std::size_t i = 0; i < used; ++i) {
        const std::size_t symbol_start = (first + i) / d_layout.groups() * d_layout.cells();
        const int group = static_cast<int>((first + i) % d_layout.groups());
        for (int resource = 0; resource < count_of(d_graph.resources); ++resource) {
            visit(symbol_start + d_layout.cell(group, resource), resource * MpaBatch::groups + i);
        }
    }
}

template <typename Visit>
void Mpa::for_each_bit(std::size_t first, std::size_t used, Visit visit) const
{
    std::size_t row = 0;
    for (std::size_t user = 0; user < d_graph.user_edges.size(); ++user) {
        for (int bit = 0; bit < d_graph.bits; ++bit, row += MpaBatch::groups) {
            for (std::size_t i = 0; i < used; ++i) {
                visit(user, (first + i) * d_graph.bits + bit, row + i);
            }
        }
    }
}

void Mpa::detect(std::span<const Sample> cells, std::span<const float> variances,
                 std::span<float* const> llr, std::span<const float* const> priors,
                 const Moments& moments, std::span<const float> quadrature_variances)
{
    quadrature_variances = quadrature_variances.empty() ? variances : quadrature_variances;
    check_size("quadrature_variances", quadrature_variances.size(), cells.size());
    check_size("variances", variances.size(), cells.size());
    const std::size_t groups =
        whole_units("cells", cells.size(), d_layout.cells()) * d_layout.groups();
    const FlushDenormals flush;
    d_batch.has_priors = !priors.empty();
    d_batch.wants_moments = !moments.means.empty();
    for (std::size_t first = 0; first < groups; first += MpaBatch::groups) {
        const std::size_t used = std::min<std::size_t>(MpaBatch::groups, groups - first);
        for_each_cell(first, used, [&](std::size_t cell, std::size_t slot) {
            d_batch.cells[slot] = cells[cell];
            d_batch.variances[slot] = variances[cell];
            d_batch.quadrature_variances[slot] = quadrature_variances[cell];
        });
        for_each_bit(first, priors.empty() ? 0 : used,
                     [&](std::size_t user, std::size_t bit, std::size_t slot) {
                         d_batch.priors[slot] = priors[user][bit];
                     });
        run_mpa(d_graph, d_batch);
        for_each_bit(first, llr.empty() ? 0 : used,
                     [&](std::size_t user, std::size_t bit, std::size_t slot) {
                         llr[user][bit] = d_batch.llr[slot];
                     });
        for_each_cell(first, moments.means.empty() ? 0 : used,
                      [&](std::size_t cell, std::size_t slot) {
                          moments.means[cell] = d_batch.cells[slot];
                          moments.variances[cell] = d_batch.variances[slot];
                      });
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fec/ldpc_code.h"

#include "dsp/fec/base_graph.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int core_rows = 4;
constexpr int max_k_of_graph_2 = 3840;

// Section 7.2.2. Where graph 2 is too small for a low rate, graph 1 repeats instead.
int choose_graph(int k, int n)
{
    const double rate = static_cast<double>(k) / n;
    const bool second =
        k <= 292 || (k <= 3824 && rate <= 0.67) || (k <= max_k_of_graph_2 && rate <= 0.25);
    return second ? 2 : 1;
}

// K_b of section 5.2.2.
int columns_to_fill(int graph, int k)
{
    if (graph == 1) {
        return 22;
    }
    if (k > 560) {
        return k > 640 ? 10 : 9;
    }
    return k > 192 ? 8 : 6;
}

struct Lifting {
    int size;
    int set;
};

// Table 5.3.2-1: each set is its first size times the powers of two.
Lifting smallest_lifting(int at_least)
{
    constexpr std::array first_sizes{2, 3, 5, 7, 9, 11, 13, 15};
    Lifting best{2 * LdpcCode::max_lifting, 0};
    for (int set = 0; set < count_of(first_sizes); ++set) {
        int size = first_sizes[set];
        while (size < at_least) {
            size *= 2;
        }
        if (size < best.size) {
            best = {size, set};
        }
    }
    return best;
}

// sum[i] ^= bits[(i + shift) mod z]
void add_shifted(std::uint8_t* __restrict sum, const std::uint8_t* __restrict bits, int shift,
                 int z)
{
    for (int i = 0; i < z - shift; ++i) {
        sum[i] ^= bits[i + shift];
    }
    for (int i = 0; i < shift; ++i) {
        sum[z - shift + i] ^= bits[i];
    }
}

} // namespace

LdpcCode::LdpcCode(int k, int n, int graph)
    : d_k(checked("k", k, 1, graph == 2 ? max_k_of_graph_2 : max_k)),
      d_n(checked("n", n, k + 1, max_n)),
      d_graph(checked("base_graph", graph, 0, 2) == 0 ? choose_graph(k, n) : graph),
      d_info_columns(base_graph(d_graph).info_columns)
{
    d_lifting = smallest_lifting(divide_up(k, columns_to_fill(d_graph, k))).size;
    keep_rows(rows_sent());
}

LdpcCode LdpcCode::sending(int n, int version, std::size_t word_bits) const
{
    LdpcCode other = *this;
    other.d_n = checked("n", n, 1, max_n);
    other.d_version = checked("redundancy_version", version, 0, 3);
    const int known_rows = static_cast<int>(word_bits / d_lifting) - d_info_columns;
    other.keep_rows(std::max(other.rows_sent(), known_rows));
    return other;
}

// Table 5.4.2.1-2, for a buffer that is not limited.
int LdpcCode::start_column() const
{
    constexpr std::array<std::array<int, 4>, 2> starts{{{0, 17, 33, 56}, {0, 13, 25, 43}}};
    return starts[d_graph - 1][d_version];
}

int LdpcCode::rows_sent() const
{
    const int first = (2 + start_column()) * d_lifting;
    const int parity_sent = d_n - std::max(d_k - first, 0);
    return std::max(2 + start_column() - d_info_columns, 0) + divide_up(parity_sent, d_lifting);
}

void LdpcCode::keep_rows(int rows)
{
    const BaseGraph& table = base_graph(d_graph);
    const Lifting lifting = smallest_lifting(d_lifting);
    d_rows = std::clamp(rows, core_rows, table.rows);
    int edges = 0;
    for (const BaseGraphEntry& entry : table.entries) {
        // Columns of nothing but fillers are known zeros, and drop out of every check.
        const bool all_fillers = entry.column < d_info_columns && entry.column * d_lifting >= d_k;
        if (entry.row < d_rows && !all_fillers) {
            d_edges[edges++] = {entry.column, entry.shifts[lifting.set] % d_lifting};
            d_row_starts[entry.row + 1] = edges;
        }
    }
}

std::span<const LdpcCode::Edge> LdpcCode::row(int index) const
{
    return {d_edges.data() + d_row_starts[index], d_edges.data() + d_row_starts[index + 1]};
}

void LdpcCode::encode(std::span<const std::uint8_t> info, std::span<std::uint8_t> code) const
{
    check_size("bits", info.size(), d_k);
    check_size("codeword", code.size(), d_n);
    const int z = d_lifting;
    std::array<std::uint8_t, std::size_t{max_columns} * max_lifting> word;
    const auto column = [&](std::size_t index) { return &word[index * z]; };
    std::fill_n(word.begin(), columns() * z, 0);
    std::transform(info.begin(), info.end(), word.begin(), [](auto bit) { return bit & 1; });

    // In the sum of the core rows all parity cancels, but for one shift of its first column.
    std::array<std::uint8_t, max_lifting> core_sum{};
    int remaining_shift = 0;
    for (int r = 0; r < core_rows; ++r) {
        for (const Edge edge : row(r)) {
            if (edge.column < d_info_columns) {
                add_shifted(core_sum.data(), column(edge.column), edge.shift, z);
            } else if (edge.column == d_info_columns) {
                remaining_shift ^= edge.shift;
            }
        }
    }
    add_shifted(column(d_info_columns), core_sum.data(), (z - remaining_shift) % z, z);

    // Every other row ends in one new parity column, unshifted.
    for (int r = 0; r < d_rows; ++r) {
        if (r != core_rows - 1) {
            const auto edges = row(r);
            for (const Edge edge : edges.first(edges.size() - 1)) {
                add_shifted(column(edges.back().column), column(edge.column), edge.shift, z);
            }
        }
    }
    for_each_sent_run([&](int sent, int position, int count) {
        std::copy_n(word.begin() + position, count, code.begin() + sent);
    });
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <algorithm>
#include <array>

namespace gr::ngma {

//! The 5G NR LDPC code that carries k bits in n (3GPP TS 38.212, sections 5.3.2 and 5.4.2.1):
//! fillers, two punctured columns and a redundancy version, without CRC or bit interleaver.
//! It holds no buffers and is cheap to make.
class LdpcCode
{
public:
    static constexpr int max_k = 8448;
    static constexpr int max_n = 1 << 22;
    static constexpr int max_lifting = 384;
    static constexpr int max_columns = 68;
    static constexpr int max_row_degree = 19;

    //! Check i of its row meets bit (i + shift) mod Z of the column.
    struct Edge {
        int column;
        int shift;
    };

    //! \param graph 1 or 2, or 0 to choose as section 7.2.2 does
    LdpcCode(int k, int n, int graph = 0);

    //! The same codeword, of which other bits are sent, and perhaps fewer than k.
    //! \param version   0 to 3: where in the circular buffer they start
    //! \param word_bits of the full codeword, from its start, of which something is known already
    LdpcCode sending(int n, int version, std::size_t word_bits = 0) const;

    int k() const { return d_k; }
    int n() const { return d_n; }
    int version() const { return d_version; }
    int graph() const { return d_graph; }
    int lifting() const { return d_lifting; }
    int info_columns() const { return d_info_columns; }

    //! Rows whose parity is never sent carry no information, and are left out.
    int rows() const { return d_rows; }
    int columns() const { return d_info_columns + d_rows; }
    int edge_count() const { return d_row_starts[d_rows]; }
    std::span<const Edge> row(int index) const;

    void encode(std::span<const std::uint8_t> info, std::span<std::uint8_t> code) const;

    //! Calls visit(sent, position, count) for each run of sent bits: code bit sent + i is bit
    //! position + i of the full codeword. Runs repeat where n exceeds the circular buffer.
    template <typename Visit>
    void for_each_sent_run(Visit visit) const
    {
        const int punctured = 2 * d_lifting;
        const std::array<std::array<int, 2>, 2> runs{
            {{punctured, std::max(d_k, punctured)},
             {d_info_columns * d_lifting, columns() * d_lifting}}};
        int first = punctured + start_column() * d_lifting;
        for (int sent = 0, run = 0; sent < d_n; run ^= 1) {
            const int position = std::max(runs[run][0], first);
            const int count = std::clamp(runs[run][1] - position, 0, d_n - sent);
            visit(sent, position, count);
            sent += count;
            first = run == 0 ? first : 0;
        }
    }

private:
    int start_column() const;
    int rows_sent() const;
    void keep_rows(int rows);

    int d_k;
    int d_n;
    int d_graph;
    int d_version = 0;
    int d_lifting = 0;
    int d_info_columns;
    int d_rows = 0;
    std::array<int, 47> d_row_starts{};
    std::array<Edge, 316> d_edges{};
};

} // namespace gr::ngma

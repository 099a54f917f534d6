// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>
#include <span>

namespace gr::ngma {

//! One circulant of a base graph, with its shift for each of the eight lifting sets.
struct BaseGraphEntry {
    std::uint8_t row;
    std::uint8_t column;
    std::array<std::uint16_t, 8> shifts;
};

//! A base graph of 3GPP TS 38.212, section 5.3.2. Entries are sorted by row, then column.
struct BaseGraph {
    int rows;
    int info_columns;
    std::span<const BaseGraphEntry> entries;
};

//! \param number 1 or 2
const BaseGraph& base_graph(int number);

} // namespace gr::ngma

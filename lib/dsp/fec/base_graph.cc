// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fec/base_graph.h"

namespace gr::ngma {
namespace {

constexpr std::array<BaseGraphEntry, 316> graph_1_entries{{
#include "dsp/fec/base_graph_1.inc"
}};

constexpr std::array<BaseGraphEntry, 197> graph_2_entries{{
#include "dsp/fec/base_graph_2.inc"
}};

constexpr BaseGraph graph_1{46, 22, graph_1_entries};
constexpr BaseGraph graph_2{42, 10, graph_2_entries};

} // namespace

const BaseGraph& base_graph(int number) { return number == 1 ? graph_1 : graph_2; }

} // namespace gr::ngma

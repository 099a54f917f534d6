// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::ngma {

//! One live receiver's place among those that it exchanges beliefs with.
struct Cooperation {
    int node = 0; //!< From 0 to 15.
    std::vector<int> neighbours;
    int rounds = 1;          //!< Of consensus, in each pass.
    double timeout_s = 0.05; //!< The longest that a frame waits for neighbours, in all.
};

struct CooperationCounts {
    std::uint64_t beliefs_used = 0;
    std::uint64_t beliefs_rejected = 0; //!< Well formed, but at odds with this receiver's samples.
    std::uint64_t timeouts = 0;
};

} // namespace gr::ngma

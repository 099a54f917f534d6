// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/simd_targets.h"

#include <gnuradio/ngma/types.h>

#include <volk/volk_alloc.hh>

// The vectorised inner loops of Mpa: one group of resources per lane.
namespace gr::ngma {

struct MpaGraph {
    struct Resource {
        int first_edge;
        int degree;
        Samples sums; //!< Every superposition of its users, the last user's codeword fastest.
    };

    //! One user on a resource, and what each of its codewords adds there.
    struct Share {
        int user;
        Samples values;
    };

    //! Each resource weighs every combination of its users' codewords; this bounds their total.
    static constexpr int max_combinations = 1 << 19;

    MpaGraph(int users, int codeword_bits) : user_edges(users), bits(codeword_bits) {}
    //! Refuses a resource that makes too many combinations.
    void add_resource(const std::vector<Share>& shares);

    std::vector<Resource> resources;
    std::vector<std::vector<int>> user_edges;
    int edges = 0;
    int combinations = 0;
    int bits = 0;
    int iterations = 0;
    bool max_log = false;
};

struct MpaBatch {
    static constexpr int groups = max_float_lanes;

    explicit MpaBatch(const MpaGraph& graph);

    Samples cells;                //!< [resource][group]
    std::vector<float> variances; //!< [resource][group]
    std::vector<float> quadrature_variances;
    std::vector<float> llr; //!< [user][bit][group]

    std::vector<float> priors; //!< Like `llr`, which then leaves them out.
    bool has_priors = false;
    bool wants_moments = false; //!< Replaces cells and variances by their posterior ones.

    volk::vector<float> user_priors;
    volk::vector<float> likelihoods;
    volk::vector<float> to_resources;
    volk::vector<float> to_users;
    volk::vector<float> scratch;
};

void run_mpa(const MpaGraph& graph, MpaBatch& batch);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/scma/mpa_kernel.h"
#include "dsp/scma/scma_layout.h"

namespace gr::ngma {

inline constexpr std::array mpa_algorithm_names{"sum-product", "max-log"};

//! The message-passing detector for superposed codewords in Gaussian noise.
class Mpa
{
public:
    //! Each resource weighs every combination of its users' codewords; this bounds their total.
    static constexpr int max_combinations = 1 << 19;
    static constexpr int max_iterations = 100;

    //! Refuses a codebook with too many combinations.
    static void check_cost(const Codebook& codebook);

    Mpa(ScmaLayout layout, int iterations, std::string_view algorithm);

    const ScmaLayout& layout() const { return d_layout; }

    //! \param cells     whole symbols, equalised
    //! \param variances each cell's noise variance
    //! \param llr       for each user, where to write layout().bits() LLRs per symbol
    void detect(std::span<const Sample> cells, std::span<const float> variances,
                std::span<float* const> llr);

private:
    ScmaLayout d_layout;
    MpaGraph d_graph;
    MpaBatch d_batch;
};

} // namespace gr::ngma

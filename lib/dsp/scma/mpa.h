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
    static constexpr int max_iterations = 100;

    Mpa(ScmaLayout layout, int iterations, std::string_view algorithm);

    const ScmaLayout& layout() const { return d_layout; }
    const MpaGraph& graph() const { return d_graph; }

    //! Each cell's mean and variance, given its group's observations and priors.
    struct Moments {
        std::span<Sample> means;
        std::span<float> variances;
    };

    //! Any of the last four arguments may be empty.
    //! \param cells     whole symbols, equalised
    //! \param variances each cell's noise variance
    //! \param llr       for each user, where to write layout().bits() LLRs per symbol
    //! \param priors    for each user, as many LLRs from elsewhere, which `llr` leaves out
    //! \param quadrature_variances for the imaginary parts, where they met other gains
    void detect(std::span<const Sample> cells, std::span<const float> variances,
                std::span<float* const> llr, std::span<const float* const> priors = {},
                const Moments& moments = {}, std::span<const float> quadrature_variances = {});

private:
    // Over `used` groups, these pair each place in the caller's arrays with its slot in the batch.
    template <typename Visit>
    void for_each_cell(std::size_t first, std::size_t used, Visit visit) const;
    template <typename Visit>
    void for_each_bit(std::size_t first, std::size_t used, Visit visit) const;

    ScmaLayout d_layout;
    MpaGraph d_graph;
    MpaBatch d_batch;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/signal_map.h"
#include "dsp/scma/mpa.h"

namespace gr::ngma {

//! Equalised data to LLRs: exactly for QAM, and by the MPA for SCMA.
class Demapper
{
public:
    Demapper(const SignalMap& map, int mpa_iterations, std::string_view mpa_algorithm);

    //! \param llr    where each user's go
    //! \param priors for the MPA: each user's, or none
    void demap(std::span<const Sample> data, std::span<const float> variances,
               std::span<float* const> llr, std::span<const float* const> priors = {});

private:
    std::optional<Qam> d_qam;
    std::optional<Mpa> d_mpa;
    std::optional<QuadratureDelay> d_delay;
    Samples d_realigned;
    std::vector<float> d_quadrature_variances;
};

} // namespace gr::ngma

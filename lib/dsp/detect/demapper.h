// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/signal_map.h"
#include "dsp/scma/mpa.h"

namespace gr::ngma {

//! Equalised data to LLRs, in one pass: exactly for QAM, and by the MPA for SCMA.
class Demapper
{
public:
    Demapper(const SignalMap& map, int mpa_iterations, std::string_view mpa_algorithm)
    {
        if (map.is_plain_qam()) {
            d_qam = map.alphabet();
        } else {
            d_mpa.emplace(map.layout(), mpa_iterations, mpa_algorithm);
        }
    }

    //! \param llr where each user's go
    void demap(std::span<const Sample> data, std::span<const float> variances,
               std::span<float* const> llr)
    {
        if (d_qam) {
            d_qam->demap(data, variances, {llr[0], data.size() * d_qam->bits_per_symbol()});
        } else if (d_mpa) {
            d_mpa->detect(data, variances, llr);
        }
    }

private:
    std::optional<Qam> d_qam;
    std::optional<Mpa> d_mpa;
};

} // namespace gr::ngma

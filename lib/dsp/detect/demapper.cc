// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/demapper.h"

namespace gr::ngma {

Demapper::Demapper(const SignalMap& map, int mpa_iterations, std::string_view mpa_algorithm)
    : d_delay(map.quadrature_delay())
{
    if (map.is_plain_qam()) {
        d_qam = map.alphabet();
    } else {
        d_mpa.emplace(map.layout(), mpa_iterations, mpa_algorithm);
    }
}

void Demapper::demap(std::span<const Sample> data, std::span<const float> variances,
                     std::span<float* const> llr, std::span<const float* const> priors)
{
    if (d_delay) {
        d_realigned.resize(data.size());
        d_quadrature_variances.resize(data.size());
        d_delay->undo(data, d_realigned);
        d_delay->undo(variances, d_quadrature_variances);
        data = d_realigned;
    }
    if (d_qam) {
        d_qam->demap(data, variances, {llr[0], data.size() * d_qam->bits_per_symbol()});
    } else if (d_mpa) {
        d_mpa->detect(data, variances, llr, priors, {}, d_quadrature_variances);
    }
}

} // namespace gr::ngma

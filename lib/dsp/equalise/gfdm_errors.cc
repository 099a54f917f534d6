// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/gfdm_errors.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

GfdmErrors::GfdmErrors(const Gfdm& gfdm)
    : d_subsymbols(gfdm.subsymbols()),
      d_reach(std::min(4 * d_subsymbols, (gfdm.size() - 1) / 2)),
      d_errors(gfdm.subcarriers()),
      d_corrections(d_errors.size())
{
    const Ofdm fourier(gfdm.size(), 0);
    Samples sent = gfdm.prototype();
    Samples dual = gfdm.dual_prototype();
    fourier.to_cells(sent.data(), sent.data());
    fourier.to_cells(dual.data(), dual.data());
    for (int offset = -d_reach; offset <= d_reach; ++offset) {
        const int bin = wrap(offset, gfdm.size());
        d_gain_weights.push_back((std::conj(dual[bin]) * sent[bin]).real());
        d_noise_weights.push_back(std::norm(dual[bin]));
    }
}

void GfdmErrors::convert(std::span<float> errors)
{
    const int n = count_of(errors);
    for (int subcarrier = 0; subcarrier < count_of(d_errors); ++subcarrier) {
        float mean = 0;
        float square = 0;
        float noise = 0;
        int bin = wrap(subcarrier * d_subsymbols - d_reach, n);
        for (std::size_t i = 0; i < d_gain_weights.size(); ++i, bin = bin + 1 == n ? 0 : bin + 1) {
            mean += d_gain_weights[i] * errors[bin];
            square += d_noise_weights[i] * errors[bin] * errors[bin];
            noise += d_noise_weights[i] * errors[bin] * (1 - errors[bin]);
        }
        d_errors[subcarrier] = mean = std::clamp(mean, 1e-12F, 1 - 1e-6F);
        // The gains' spread across the pulse's band is interference from other cells.
        d_corrections[subcarrier] =
            (noise + std::max(square - mean * mean, 0.0F)) / (mean * (1 - mean));
    }
    for (int start = 0; start < n; start += count_of(d_errors)) {
        std::ranges::copy(d_errors, &errors[start]);
    }
}

void GfdmErrors::correct(std::span<float> variances) const
{
    for (std::size_t start = 0; start < variances.size(); start += d_corrections.size()) {
        for (std::size_t i = 0; i < d_corrections.size(); ++i) {
            // std::max keeps its first argument against NaN.
            variances[start + i] *= std::max(1.0F, d_corrections[i]);
        }
    }
}

} // namespace gr::ngma

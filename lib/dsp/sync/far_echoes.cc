// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/far_echoes.h"

#include "dsp/frame/preamble.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {

FarEchoes::FarEchoes(double max_doppler)
{
    // In steps of half a turn over the preamble.
    const auto steps = static_cast<int>(std::min(2 * max_doppler * preamble::length + 0.5, 3.0));
    for (int step = -steps; step <= steps; ++step) {
        Samples& own = d_preambles.emplace_back(preamble::symbols());
        rotate(own.data(), 0, 0.5 * step / preamble::length, own.data(), preamble::length);
    }
}

// Matching pursuit (Mallat and Zhang, 1993).
void FarEchoes::add_to(std::span<double> profile, std::span<Sample> symbols)
{
    constexpr int most_echoes = 16;
    d_correlations.resize(profile.size());
    for (int echo = 0; echo < most_echoes; ++echo) {
        Sample strongest;
        std::size_t its_lag = 0;
        const Samples* its_preamble = d_preambles.data();
        for (const Samples& own : d_preambles) {
            correlate(symbols.data(), own, d_correlations);
            for (std::size_t lag = 0; lag < profile.size(); ++lag) {
                if (std::norm(d_correlations[lag]) > std::norm(strongest)) {
                    strongest = d_correlations[lag];
                    its_lag = lag;
                    its_preamble = &own;
                }
            }
        }
        // Noise passes 14 times its mean power once in a million tries.
        const double power = std::norm(std::complex<double>(strongest)) / preamble::length;
        if (!(power > 14 * mean_power(symbols))) {
            return;
        }
        profile[its_lag] += power;
        for (int t = 0; t < preamble::length; ++t) {
            symbols[its_lag + t] -= strongest / float{preamble::length} * (*its_preamble)[t];
        }
    }
}

} // namespace gr::ngma

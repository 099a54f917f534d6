// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/doppler_basis.h"
#include "dsp/estimate/estimator.h"

#include <map>

namespace gr::ngma {

//! A Wiener filter for noisy basis weights, across the symbols of a window. It learns its own
//! prior from them by maximum likelihood: a power for each tap, and one Doppler spread for all.
class TapSmoother
{
public:
    static constexpr int doppler_classes = 10;
    static constexpr int initial_class = 3;

    //! The basis must outlive the smoother.
    TapSmoother(const DopplerBasis& basis, int symbol_length, int taps);

    //! Sets the fit's weights and Doppler class. Returns how many parameters they hold in effect.
    //! \param noisy weights with white errors of this `variance`
    float smooth(std::span<const Sample> noisy, float variance, ChannelFit& fit);

private:
    //! The Slepian sequences of one Doppler spread over a window, in terms of basis weights.
    struct Modes {
        std::vector<float> variances; // For a tap of unit power, largest first.
        std::vector<float> shapes;    // [mode][symbol][function]
    };

    struct Candidate {
        const Modes* modes = nullptr;
        int count = 0;
        double log_likelihood = 0;
        Samples amplitudes;     // [mode][tap]
        std::vector<float> snr; // Each tap's power over the error variance.
    };

    Modes find_modes(int symbols, int doppler_class) const;
    const Modes& modes_for(int symbols, int doppler_class);
    void evaluate(std::span<const Sample> noisy, float variance, const Modes& modes,
                  Candidate& candidate);
    void learn_powers(Candidate& candidate);

    const DopplerBasis& d_basis;
    int d_symbol_length;
    int d_taps;
    std::map<std::pair<int, int>, std::shared_ptr<const Modes>> d_modes;
    float d_peak_snr = 0;
    Candidate d_best;
    Candidate d_trial;
    std::vector<float> d_energies;
};

} // namespace gr::ngma

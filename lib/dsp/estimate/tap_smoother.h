// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/doppler_modes.h"
#include "dsp/estimate/estimator.h"

namespace gr::ngma {

//! A Wiener filter for basis weights, across the symbols of a window. It learns its own prior P
//! from them by maximum likelihood: a power for each tap, and one Doppler spread for all.
//!
//! Its input is M w plus noise of covariance v M, where M is the visibility of DopplerModes. Its
//! output is the LMMSE estimate of w, which is the input times S = (v P^-1 + M)^-1.
class TapSmoother
{
public:
    //! Where to look for the Doppler spread, starting from the fit's last one.
    enum class Search : std::uint8_t {
        narrower,    //!< Up the likelihood from there, but never wider.
        nearby,      //!< The same in both directions.
        within_plan, //!< Also from the link's usable Doppler, but not beyond that.
        anywhere,    //!< From both, without a limit.
        far_too,     //!< Also from the widest spread.
    };

    //! The basis must outlive the smoother.
    TapSmoother(const DopplerBasis& basis, const PilotLayout& layout,
                std::vector<float> visibility);

    //! The narrowest class that holds the usable Doppler.
    int planned_class() const { return d_planned_class; }

    //! total += factor M weights
    void add_visible(std::span<Sample> total, double factor, std::span<const Sample> weights)
    {
        d_modes.add_visible(total, factor, weights, d_taps);
    }

    //! Sets the fit's weights and Doppler class, and how many parameters they hold in effect.
    //! \param variance v
    void smooth(std::span<const Sample> input, float variance, Search search, ChannelFit& fit);

    //! Filters another input with the prior that smooth() last learnt.
    void smooth_again(std::span<const Sample> input, Samples& smoothed);
    //! The first tap to which that prior gives any power, and one past the last.
    std::pair<int, int> used_taps() const;

private:
    using Modes = DopplerModes::Modes;

    struct Candidate {
        const Modes* modes = nullptr;
        int count = 0;
        double log_likelihood = 0;
        Samples amplitudes;     // [mode][tap]
        std::vector<float> snr; // Each tap's power over v.
    };

    void choose_class(std::span<const Sample> input, float variance, Search search,
                      ChannelFit& fit);
    void evaluate(std::span<const Sample> input, float variance, const Modes& modes,
                  Candidate& candidate);
    void project(std::span<const Sample> input, Candidate& candidate) const;
    void learn_powers(Candidate& candidate);
    void shrink(std::span<Sample> smoothed);

    DopplerModes d_modes;
    int d_taps;
    int d_planned_class = 0;
    float d_peak_snr = 0;
    Candidate d_best;
    Candidate d_trial;
    std::vector<float> d_energies;
    std::vector<float> d_gains; // [mode][tap]
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"
#include "dsp/frame/frame_codec.h"

namespace gr::ngma {

//! The preamble shows only the strong paths, and so puts those in the middle of the taps and of the
//! Doppler range. A weak path at the far end of either is then lost, and acts as noise. Once a
//! header has decoded all its samples are known, and show paths down to the noise. A lean
//! header leaves most of its symbols unknown, so there the pilots must do.
class EchoCentring
{
public:
    explicit EchoCentring(const LinkConfig& config) : d_codec(config) {}

    struct Correction {
        int delay = 0;             //!< Symbol periods by which to read later.
        double frequency = 0;      //!< To add to the carrier, in cycles per symbol period.
        double unexplained = 0;    //!< The power that the channel's fit leaves of the samples.
        bool has_far_path = false; //!< One was seen beyond the estimator's Doppler.
    };

    void expect(const FrameHeader& header);

    //! \param samples the header's, as the present lock reads them
    //! \param fit     to their pilots, or null to make one
    Correction measure(std::span<const Sample> samples, Estimator& estimator,
                       const ChannelFit* fit);

    //! The carrier's correction, if the fit shows that it is small and that nothing else is needed.
    std::optional<double> small_correction(std::span<const Sample> samples, Estimator& estimator,
                                           const ChannelFit& fit);

private:
    double take(std::span<const Sample> samples, const Estimator& estimator);
    std::optional<Correction> if_all_is_well(Estimator& estimator, double level);
    Correction correction_for(Estimator& estimator, double level);
    Correction from_pilots(Estimator& estimator, double level);
    int best_delay(double unexplained) const;
    double correlate_residual(Estimator& estimator);
    double find_stray_echoes(const PilotLayout& layout, double unexplained);
    double power_lost(int delay) const;
    int taps() const { return d_codec.config().settings().channel_taps; }
    //! Those that are searched: the taps', and as many on either side.
    int delays() const { return 3 * taps(); }
    std::span<const Sample> sent() const { return {&d_sent[2UL * taps()], d_samples.size()}; }

    FrameCodec d_codec;
    Samples d_cells;
    Samples d_sent; // The header's samples, with zeros for all those delays around them.
    Samples d_samples;
    Samples d_residual;
    double d_sent_power = 1;
    bool d_has_strays = false;
    std::vector<float> d_no_uncertainty;
    ChannelFit d_fit;
    Samples d_correlations; // [piece][delay]
    Samples d_sums;
    std::vector<double> d_profile; // Echo power by delay, from taps() before the first tap on.
};

} // namespace gr::ngma

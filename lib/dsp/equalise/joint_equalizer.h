// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/covariance_solver.h"
#include "dsp/equalise/lane_copy.h"
#include "dsp/equalise/partition.h"
#include "dsp/equalise/taps.h"
#include "dsp/support/fft.h"

#include <memory>

namespace gr::ngma {

//! The banded LMMSE equaliser for several transmitters, each with its own channel.
//! Each transmitter's cells count as white, at its own power.
class JointEqualizer
{
public:
    explicit JointEqualizer(std::shared_ptr<const Waveform> waveform);

    //! \param samples [antenna][symbol][sample]
    //! \param taps    [antenna][transmitter]
    //! \param powers  [symbol][transmitter]
    //! \param noise   [symbol], the same at every antenna
    void solve(std::span<const Sample> samples, std::span<const Taps> taps,
               std::span<const float> powers, std::span<const float> noise);
    //! After solve(), one transmitter's unbiased cells of one symbol, and their error variances.
    void separate(int transmitter, int symbol, std::span<Sample> cells, std::span<float> variances);

private:
    int antennas() const { return d_problems.antennas; }
    int transmitters() const { return count_of(d_delays); }
    const Taps& taps_of(int antenna, int transmitter) const
    {
        return *d_taps[antenna * transmitters() + transmitter];
    }

    void load(std::span<const Stretch> stretches, std::span<const Sample> samples, int antenna);
    void load_taps(std::span<const Stretch> stretches, LaneSources sources, int antenna,
                   int transmitter);
    void store(std::span<const Stretch> stretches);
    void shape_gains(int transmitter, int symbol, std::span<float> gains);
    void share_out_spectrum(int symbol);
    void find_covariances(int symbol, int instant);
    void add_shares(float weight);

    std::shared_ptr<const Waveform> d_waveform;
    std::unique_ptr<const Fft> d_subcarrier_fft;
    CovarianceProblems d_problems;
    std::vector<Taps> d_spare_taps;
    std::vector<const Taps*> d_taps;
    std::vector<DelayRange> d_delays; // By transmitter.
    std::vector<float> d_powers;
    std::vector<float> d_noise;
    Samples d_whitened;         // [antenna][symbol][sample]
    std::vector<float> d_gains; // [symbol][transmitter]
    int d_shared_symbol = -1;
    Samples d_spectra;           // [antenna][transmitter][subcarrier]
    Samples d_covariances;       // [antenna][antenna][subcarrier]
    std::vector<float> d_shares; // [transmitter][subcarrier]
};

} // namespace gr::ngma

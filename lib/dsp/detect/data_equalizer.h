// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/equalise/equalizer.h"
#include "dsp/equalise/joint_equalizer.h"
#include "dsp/equalise/spectral_equalizer.h"

namespace gr::ngma {

//! The banded equaliser for each transmitter's data, with a white Gaussian prior on them.
class DataEqualizer
{
public:
    explicit DataEqualizer(const SignalMap& map,
                           Equalizer::Method method = Equalizer::Method::windowed);

    //! Gives unbiased data that leave their own priors out, and their error variances.
    //! All are in rows of one transmitter in one symbol, [symbol][transmitter].
    //! \param means  of the data, or none for zeros at the signal's power
    //! \param powers the variance about them, one for each row
    void equalize(const Reception& reception, std::span<const Sample> means,
                  std::span<const float> powers, std::span<Sample> data,
                  std::span<float> variances);

private:
    void cancel(const Reception& reception, int row, std::span<const Sample> means);
    void widen_priors(const Reception& reception);
    void equalize_quickly(const Reception& reception, std::span<Sample> data,
                          std::span<float> variances);
    void equalize_few(const Reception& reception, std::span<Sample> data,
                      std::span<float> variances);
    void equalize_many(const Reception& reception, std::span<Sample> data,
                       std::span<float> variances);

    const SignalMap& d_map;
    Equalizer d_equalizer;
    JointEqualizer d_joint_equalizer;
    SpectralEqualizer d_spectral_equalizer;
    Samples d_residual;
    Samples d_scratch;
    Samples d_cells;
    std::vector<float> d_variances;
    std::vector<float> d_powers;
    std::vector<float> d_noise;
};

} // namespace gr::ngma

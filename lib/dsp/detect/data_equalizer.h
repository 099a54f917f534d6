// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/equalise/equalizer.h"

namespace gr::ngma {

//! The banded equaliser for one transmitter's data, with a Gaussian prior on them.
class DataEqualizer
{
public:
    explicit DataEqualizer(const SignalMap& map,
                           Equalizer::Method method = Equalizer::Method::windowed);

    //! Gives unbiased data that leave their own priors out, and their error variances.
    //! \param means  of the data, or none for zeros
    //! \param powers the variance about them in each symbol, or none for the signal's power
    void equalize(const Reception& reception, std::span<const Sample> means,
                  std::span<const float> powers, std::span<Sample> data,
                  std::span<float> variances);

private:
    const SignalMap& d_map;
    Equalizer d_equalizer;
    Samples d_residual;
    Samples d_scratch;
    Samples d_cells;
    std::vector<float> d_variances;
    std::vector<float> d_powers;
    std::vector<float> d_noise;
};

} // namespace gr::ngma

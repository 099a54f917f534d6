// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/equalizer.h"

namespace gr::ngma {

//! The equaliser as a stage of its own: any number of symbols, with taps for each sample.
//! A symbol's result does not depend on which others come with it.
class StreamEqualizer
{
public:
    StreamEqualizer(std::shared_ptr<const Waveform> waveform, Equalizer::Method method);

    const Waveform& waveform() const { return d_equalizer.waveform(); }

    //! \param taps  `width` for each sample
    //! \param noise one variance for each symbol
    void equalize(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                  std::span<const float> noise, std::span<Sample> cells,
                  std::span<float> variances);

private:
    Equalizer d_equalizer;
    int d_batch;
    Taps d_taps;
};

} // namespace gr::ngma

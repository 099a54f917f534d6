// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/gfdm_errors.h"
#include "dsp/equalise/taps.h"
#include "dsp/support/fft.h"

#include <optional>

namespace gr::ngma {

//! Carries the LMMSE error variance of each time sample over to the waveform's cells.
class CellErrors
{
public:
    explicit CellErrors(const Waveform& waveform);

    //! Turns one symbol's `errors` from per sample to per cell, in place.
    void convert(const Taps& taps, int symbol, float noise, std::span<float> errors);
    //! For the variances that follow from those errors once the bias is removed.
    void correct(std::span<float> variances) const;

private:
    void average_over_combs(std::span<float> errors) const;
    void follow_spectrum(const Taps& taps, int symbol, float noise, std::span<float> errors);

    int d_comb_period;
    std::unique_ptr<const Fft> d_subcarrier_fft;
    Samples d_last_spectrum;
    std::optional<GfdmErrors> d_gfdm;
};

} // namespace gr::ngma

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

    //! One stream in one symbol.
    struct Row {
        std::span<const Taps> taps; //!< [antenna][stream]
        int symbol;
        int stream;
        std::span<const float> noise; //!< For each stream, over its power.
    };

    //! Turns its `errors` from per sample to per cell, in place.
    void convert(const Row& row, std::span<float> errors);
    //! For the variances that follow from those errors once the bias is removed.
    void correct(std::span<float> variances) const;

private:
    void average_over_combs(std::span<float> errors) const;
    void find_spectra(const Row& row, int instant);
    void follow_spectrum(const Row& row, std::span<float> errors);

    int d_comb_period;
    std::unique_ptr<const Fft> d_subcarrier_fft;
    Samples d_spectra; // [antenna][stream][subcarrier]
    Samples d_last_spectra;
    std::vector<float> d_sums;
    std::optional<GfdmErrors> d_gfdm;
};

} // namespace gr::ngma

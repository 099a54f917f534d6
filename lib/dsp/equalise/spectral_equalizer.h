// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/taps.h"
#include "dsp/support/fft.h"

#include <map>

namespace gr::ngma {

//! A quick LMMSE equaliser, for held taps. It cuts a symbol into overlapping blocks, so short that
//! the channel stands nearly still in each. There the filter is one factor for each frequency:
//!
//!     X_j = sum_a conj(H_aj) Y_a / (N0 + sum_a sum_i p_i |H_ai|^2)
//!
//! That holds for one transmitter j, or for one antenna a. What the channel moves within a block
//! counts as noise. A still channel needs one block, and the result is then exact.
class SpectralEqualizer
{
public:
    explicit SpectralEqualizer(std::shared_ptr<const Waveform> waveform);

    static bool suits(const Waveform& waveform, int antennas, int transmitters);

    //! One symbol of a reception.
    struct Symbol {
        std::span<const Sample> samples; //!< [antenna][symbol][sample]
        std::span<const Taps> taps;      //!< [antenna][transmitter]
        int index;
        std::span<const float> powers; //!< By transmitter.
        float noise;
    };

    //! Gives unbiased cells and their error variances, each as [transmitter][cell].
    void equalize(const Symbol& symbol, std::span<Sample> cells, std::span<float> variances);

private:
    struct Blocks {
        int length;
        int count;
        int delay;   //!< Of the middle of the echoes.
        float noise; //!< With the channel's change.
    };

    Blocks blocks_for(const Symbol& symbol) const;
    void filter_block(const Symbol& symbol, const Blocks& blocks, int start, int end,
                      std::span<Sample> estimates);
    void write_gains(std::span<const float> by_bin, std::span<float> by_cell) const;
    const Fft& fft_of(int length);

    std::shared_ptr<const Waveform> d_waveform;
    std::map<int, Fft> d_ffts;
    Samples d_responses;         // [antenna][transmitter][bin]
    Samples d_spectra;           // [antenna][bin]
    std::vector<float> d_totals; // The denominator, by bin.
    std::vector<float> d_gains;  // [transmitter][bin], averaged over the symbol.
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/waveform.h>

namespace gr::ngma {

//! GFDM is not unitary. After an LMMSE that takes the samples to be white, and the inverse of the
//! modulation, a cell's gain and its noise each average the frequencies' errors in their own way.
class GfdmErrors
{
public:
    explicit GfdmErrors(const Gfdm& gfdm);

    //! From the error on each frequency to one less each cell's gain, in place.
    void convert(std::span<float> errors);
    //! Corrects the variances that a unitary waveform would have had with those gains.
    void correct(std::span<float> variances) const;

private:
    int d_subsymbols;
    int d_reach; // Frequencies on each side of a subcarrier.
    std::vector<float> d_gain_weights;
    std::vector<float> d_noise_weights;
    std::vector<float> d_errors; // By subcarrier.
    std::vector<float> d_corrections;
};

} // namespace gr::ngma

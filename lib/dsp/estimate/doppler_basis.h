// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! Real functions that span a tap's course over one symbol: Slepian sequences, but for a spectrum
//! that favours low Doppler, so that a still channel is matched exactly.
class DopplerBasis
{
public:
    //! \param max_frequency the widest Doppler shift, in cycles per sample
    DopplerBasis(int n, int functions, double max_frequency);

    int length() const { return d_length; }
    int functions() const { return d_functions; }
    double max_frequency() const { return d_max_frequency; }

    //! [function][sample]. The functions are orthogonal, and have a mean square of 1.
    const float* values() const { return d_values.data(); }

    //! The weights that make exp(j 2 pi frequency t).
    std::vector<std::complex<double>> tone(double frequency) const;

    //! The mean of function p times the slope of function q.
    double slope(int p, int q) const { return d_slopes[p * d_functions + q]; }

private:
    int d_length;
    int d_functions;
    double d_max_frequency;
    std::vector<float> d_values;
    std::vector<double> d_slopes;
};

} // namespace gr::ngma

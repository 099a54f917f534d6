// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/vector_ops.h"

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

    //! The functions are orthogonal, and have a mean square of 1. They are so smooth that straight
    //! lines between knots this many samples apart stand for them.
    int spacing() const { return d_spacing; }
    int pieces() const { return (d_length + d_spacing - 1) / d_spacing; }
    //! Their values at the pieces' ends: [knot][function].
    MatrixView knots() const { return {d_knots.data(), pieces() + 1, d_functions, d_functions, 1}; }
    //! Their means over the pieces: [function][piece].
    MatrixView piece_means() const
    {
        return {d_means.data(), d_functions, pieces(), 1, d_functions};
    }
    float value(int function, int t) const { return d_values[function * d_length + t]; }
    Samples course(int function) const;

    //! The weights that make exp(j 2 pi frequency t).
    std::vector<std::complex<double>> tone(double frequency) const;

    //! The mean of function p times the slope of function q.
    double slope(int p, int q) const { return d_slopes[p * d_functions + q]; }

private:
    void add_orthonormal(int function);

    int d_length;
    int d_functions;
    double d_max_frequency;
    int d_spacing;
    std::vector<float> d_values; // [function][sample]
    std::vector<float> d_knots;
    std::vector<float> d_means;
    std::vector<double> d_slopes;
};

} // namespace gr::ngma

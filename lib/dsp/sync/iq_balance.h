// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! Learns one antenna's IQ imbalance from its frames.
//!
//! Unequal mixers turn x into y = x + w conj(x). Where x is as strong on every axis, E[y^2] over
//! E[|y|^2] is 2 w / (1 + |w|^2) (Anttila, Valkama and Renfors, 2008). A pilot is not, so each
//! symbol is first taken from the next, which cancels the pilot and DC and keeps that relation.
class IqBalance
{
public:
    //! \param samples    whole symbols of a frame, as they came
    //! \param lag        a symbol's length, in samples
    //! \param per_period samples in a symbol period
    void learn(std::span<const Sample> samples, double lag, double per_period);

    //! w, or 0 while chance could explain it.
    Sample image() const;

private:
    std::complex<double> d_ratio;
    double d_count = 0;
};

} // namespace gr::ngma

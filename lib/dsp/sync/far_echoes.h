// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! The preamble repeats its segment, so an echo also shows a segment earlier and later. This finds
//! echoes that lie further apart than that, by taking out the strongest one at a time.
class FarEchoes
{
public:
    //! \param max_doppler in cycles per symbol period
    explicit FarEchoes(double max_doppler);

    //! Adds each echo's power, times the preamble's length, to its lag.
    //! \param symbols the preamble's length, and one more for each lag. They are overwritten.
    void add_to(std::span<double> profile, std::span<Sample> symbols);

private:
    std::vector<Samples> d_preambles; // At each Doppler shift that is tried.
    Samples d_correlations;
};

} // namespace gr::ngma

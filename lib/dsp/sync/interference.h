// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/preamble.h"
#include "dsp/support/antenna_matrix.h"

// Interference from one direction is the same signal at every antenna, but for a factor. Some
// mixtures of the antennas are therefore free of it. A mixture is called a branch.
namespace gr::ngma {

//! For the search, when nothing is known of the signal yet. From each antenna it takes what the
//! ones before it predict, by their covariance over the last preamble's length. A strong interferer
//! is then left in the first branch alone.
class Decorrelator
{
public:
    explicit Decorrelator(int antennas) : d_antennas(antennas) {}

    //! \param segment the latest samples of each antenna
    void
    learn(const std::array<std::array<Sample, preamble::segment_length>, max_antennas>& segment);

    //! Turns an antenna's samples into its branch's. Those before it must be branches already.
    template <typename Row>
    void apply(std::size_t antenna, std::array<Row, max_antennas>& rows) const
    {
        for (std::size_t earlier = 0; earlier < antenna; ++earlier) {
            for (std::size_t t = 0; t < rows[antenna].size(); ++t) {
                rows[antenna][t] -= d_factors[antenna][earlier] * rows[earlier][t];
            }
        }
    }

private:
    using Covariance = std::array<std::array<std::complex<double>, max_antennas>, max_antennas>;

    int d_antennas;
    std::size_t d_learnt = 0;
    std::array<Covariance, preamble::segments - 1> d_segments{};
    AntennaMatrix d_factors{};
};

//! For one frame. Gives the mixture whose branches hold uncorrelated noise and interference, each
//! of unit power.
//! \param repeats [instant][antenna]: differences in which the preamble has cancelled
//! \param power   of the antennas' samples, on average
AntennaMatrix whitening_for(const std::vector<std::complex<double>>& repeats, int antennas,
                            double power);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/doppler_basis.h"

#include <array>
#include <map>
#include <memory>

namespace gr::ngma {

//! The Doppler spreads that the smoother chooses among, as shares of the basis's widest.
inline constexpr std::array doppler_classes{1.0,  0.8, 0.65, 0.52, 0.37, 0.26,
                                            0.17, 0.1, 0.05, 0.02, 0.005};

//! The courses that a tap can take over a window of symbols, for each class of Doppler spread.
//!
//! An observation does not show all of a symbol's basis weights w equally well: the energy that
//! they leave in it is w^H M w. The modes are the courses whose amplitudes are uncorrelated under a
//! flat Doppler spectrum, and that are orthonormal under M. For M = I they are Slepian sequences.
class DopplerModes
{
public:
    struct Modes {
        std::vector<float> variances; //!< For a tap of unit power, largest first.
        std::vector<float> shapes;    //!< [mode][symbol][function]
    };

    //! The basis must outlive this.
    //! \param visibility M, as [function][function]; empty for I
    DopplerModes(const DopplerBasis& basis, int symbol_length, std::vector<float> visibility);

    const Modes& of(int symbols, int doppler_class);

    //! total += factor M weights, for weights [symbol][function][tap].
    void add_visible(std::span<Sample> total, double factor, std::span<const Sample> weights,
                     int taps);

private:
    Modes find(int symbols, int doppler_class) const;

    const DopplerBasis& d_basis;
    int d_symbol_length;
    std::vector<float> d_visibility;
    std::map<std::pair<int, int>, std::shared_ptr<const Modes>> d_found;
    Samples d_product;
};

} // namespace gr::ngma

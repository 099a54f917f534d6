// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rsma/rsma_grid.h"

#include <array>

namespace gr::ngma {

enum class RsmaReceiver : std::uint8_t { sic_free, sic, joint };

//! "auto" is the joint one.
RsmaReceiver rsma_receiver_named(std::string_view name);

//! The private power that one user hears, over what a single antenna would give.
struct Crosstalk {
    double own = 1;
    double others = 0;
};

struct Conditions {
    double noise;  //!< Against a symbol of unit power.
    double gap_db; //!< How far the codes are from capacity.
    bool fading;   //!< Rayleigh across the subcarriers, or flat.
};

struct StreamRates {
    double common;
    double own;
    double common_sinr; //!< For a warning's text; both without the fading.
    double own_sinr;
};

//! The code rates that a receiver can decode, from each stream's mutual information.
StreamRates decodable_rates(const RsmaGrid& grid, const RateSplit& split, RsmaReceiver receiver,
                            const Crosstalk& crosstalk, const Conditions& conditions);

} // namespace gr::ngma

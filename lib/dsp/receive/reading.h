// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

namespace gr::ngma {

//! A frame's symbols from the header on, at the symbol rate, as they were read from a stream.
struct Reading {
    Samples samples; //!< [antenna][symbol][sample], each antenna at any level.
    //! For each symbol, the share of its signal that cleaning took. Empty where none did.
    std::vector<float> damage{};
    double cfo_hz = 0; //!< The carrier offset that was taken out.
};

} // namespace gr::ngma

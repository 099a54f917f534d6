// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/taps.h"
#include "dsp/pilots/pilot_layout.h"

namespace gr::ngma {

//! Doppler between the grid's bins spreads every data cell over all cells, so some data reaches the
//! pilot's echoes whatever the guard. This takes it out again, knowing nothing of the alphabet.
//!
//! With G the channel's response to the data cells and r a symbol less its pilot, the data's LMMSE
//! estimate x solves (G^H G + (N0 / Es) I) x = G^H r. What is left, r - G x, holds the noise and
//! the error of the pilot's echoes. Conjugate gradients (Hestenes and Stiefel, 1952) find the
//! strong part of x in a few steps, and the weak part leaks too little to matter.
class DataLeakage
{
public:
    //! The layout must outlive this.
    explicit DataLeakage(const PilotLayout& layout) : d_layout(layout) {}

    //! Turns r, the body of one symbol, into r - G x.
    void remove(const Taps& taps, int symbol, float noise, std::span<Sample> body);

private:
    void respond(const Taps& taps, int symbol, std::span<const Sample> data, Samples& negated);
    void correlate(const Taps& taps, int symbol, std::span<const Sample> body, Samples& data);

    const PilotLayout& d_layout;
    Samples d_cells;
    Samples d_symbol;
    Samples d_data;
    Samples d_gradient;
    Samples d_direction;
    Samples d_response;
};

} // namespace gr::ngma

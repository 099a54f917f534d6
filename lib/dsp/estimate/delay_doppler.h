// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/taps.h"
#include "dsp/pilots/pilot_layout.h"

namespace gr::ngma {

inline constexpr int delay_doppler_columns = 64;

//! The power of all transmitters' taps together, in dB below the strongest point, down to -40: a
//! row for each of the layout's taps, and columns from -doppler_bins / 2 subcarrier spacings up to,
//! not including, as many.
std::vector<float> delay_doppler_map(std::span<const Taps> transmitters, const PilotLayout& layout);

} // namespace gr::ngma

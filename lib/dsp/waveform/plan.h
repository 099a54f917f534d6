// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/waveform.h>

namespace gr::ngma {

// The grids that a link can have.
inline constexpr int min_link_cells = 32;
inline constexpr int max_link_cells = 16384;
inline constexpr int min_channel_taps = 4;
inline constexpr int max_channel_taps = 128;
inline constexpr int min_doppler_bins = 2;
inline constexpr int max_doppler_bins = 16;
inline constexpr int max_echo_cells = 512; //!< Taps times Doppler bins.

//! The taps that a link's pulse adds around the paths.
inline constexpr int default_pulse_taps = 5;

//! In cycles per symbol period. The preamble's detector compares samples 32 periods apart, and at
//! twice this shift two paths at opposite ends of the spread cancel there.
inline constexpr double max_live_doppler = 1.0 / 256;

//! The one rule for Doppler: the largest shift, in subcarrier spacings to either side, for which a
//! pilot with this many Doppler bins is good.
double usable_doppler_bins(int doppler_bins);

//! The plan for a channel that is already counted in taps and Doppler bins.
WaveformPlan plan_for_grid(int n, int channel_taps, int doppler_bins);

} // namespace gr::ngma

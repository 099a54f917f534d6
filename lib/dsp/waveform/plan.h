// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/waveform.h>

namespace gr::ngma {

//! The plan for a channel that is already counted in taps and Doppler bins.
WaveformPlan plan_for_grid(int n, int channel_taps, int doppler_bins);

} // namespace gr::ngma

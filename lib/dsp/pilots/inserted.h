// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_design.h"

namespace gr::ngma {

//! A pilot for any unitary waveform. It sets doppler_bins short blocks of known samples evenly
//! among the waveform's own, so every cell of the waveform is left for data, and the symbol grows.
//!
//! A block is a Zadoff-Chu sequence of transmitters x taps samples, after a cyclic prefix of taps.
//! Each transmitter sends it taps samples later than the one before. A circular correlation with
//! the sequence then gives every transmitter's taps at that instant, free of data.
PilotDesign inserted_pilot(const PilotRequest& request);

//! The waveform that such blocks were set into; any other waveform itself.
std::shared_ptr<const Waveform>
without_pilot_blocks(const std::shared_ptr<const Waveform>& waveform);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_design.h"

// Pilots that lie among a waveform's own cells, inside a guard of empty ones.
namespace gr::ngma {

//! Nothing if no embedded design suits the waveform and the number of transmitters.
std::optional<PilotDesign> embedded_pilot(const PilotRequest& request);

//! The design for OFDM.
PilotDesign ofdm_pilot(const PilotRequest& request);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_design.h"

namespace gr::ngma {

//! Completes a design of which only the pilot and the data cells are known. It scales the pilot
//! and the data alike to a symbol of unit power, and finds the echo cells by trying the waveform.
//! \param cells      the pilot, beside data cells of unit power
//! \param data_cells different cells of the waveform
PilotDesign given_pilot(const PilotRequest& request, std::span<const Sample> cells,
                        std::span<const int> data_cells);

} // namespace gr::ngma

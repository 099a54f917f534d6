// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_design.h"

namespace gr::ngma {

//! A pilot that is added to the data, and takes no cells: a fifth of the power, and no guard.
PilotDesign superimposed_pilot(const PilotRequest& request);

} // namespace gr::ngma

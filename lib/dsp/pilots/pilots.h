// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_layout.h"

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

//! What valid settings ask of a lone transmitter's pilot.
PilotRequest pilot_request(const LinkSettings& settings, std::shared_ptr<const Waveform> waveform);

//! The pilots that valid settings name, for each of the request's transmitters.
std::vector<std::shared_ptr<const PilotLayout>> make_pilots(const LinkSettings& settings,
                                                            PilotRequest request);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_layout.h"

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

//! The common stream's waveform, AFDM or OFDM, with the pilot that both layers share.
std::shared_ptr<const PilotLayout> rsma_pilot(const LinkSettings& settings);

} // namespace gr::ngma

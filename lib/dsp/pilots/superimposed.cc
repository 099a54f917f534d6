// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/superimposed.h"

#include "dsp/pilots/embedded.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {

// AFDM and OFDM keep their embedded pilot. Any other waveform gets OFDM's, whose tones have lower
// peaks than OTFS's impulses.
PilotDesign superimposed_pilot(const PilotRequest& request)
{
    const Waveform& waveform = *request.waveform;
    if (request.transmitters > 1 || dynamic_cast<const Gfdm*>(&waveform) != nullptr) {
        refuse(
            "pilots is superimposed; that needs one transmitter, and a waveform other than gfdm");
    }
    PilotRequest own = request;
    own.energy = request.energy.value_or(0.2F * static_cast<float>(waveform.size()));
    auto design =
        dynamic_cast<const Afdm*>(&waveform) != nullptr ? embedded_pilot(own) : std::nullopt;
    if (!design) {
        own.waveform = std::make_shared<Ofdm>(waveform.size(), waveform.prefix());
        design = ofdm_pilot(own);
        own.waveform->to_time(design->cells.data(), design->cells.data());
        waveform.to_cells(design->cells.data(), design->cells.data());
        design->waveform = request.waveform;
    }
    design->reserved.assign(design->cells.size(), false);
    design->share_power(*own.energy);
    design->data_reaches_echoes = true;
    return std::move(*design);
}

} // namespace gr::ngma

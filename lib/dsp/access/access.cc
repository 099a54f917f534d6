// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/access.h"

#include "dsp/support/checks.h"

namespace gr::ngma {

Access::Access(int users, PilotLayouts layouts, float header_amplitude)
    : d_users(users),
      d_layouts(std::move(layouts)),
      d_header_signal(std::make_shared<CodewordSignal>(SignalMap(d_layouts[0]->waveform(),
                                                                 d_layouts[0]->data_cells(),
                                                                 Qam("qpsk"), header_amplitude),
                                                       d_layouts, DetectorOptions{"lmmse"}))
{
}

Access::Access(int users, PilotLayouts layouts, std::shared_ptr<const Signal> header_signal)
    : d_users(users), d_layouts(std::move(layouts)), d_header_signal(std::move(header_signal))
{
}

void Access::offer_lean_frames(const LinkSettings& settings, SignalMap header_map,
                               const char* receiver)
{
    if (name_of(settings, "framing") != "plain") {
        d_lean_header_signal = std::make_shared<CodewordSignal>(std::move(header_map), d_layouts,
                                                                DetectorOptions{receiver});
    }
}

Samples Access::steer(const Matrix& /*port_channel*/) const
{
    refuse("this link has no precoders to steer; only rsma with several ports has them");
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/single.h"

#include "dsp/detect/detectors.h"
#include "dsp/pilots/pilots.h"
#include "dsp/support/checks.h"
#include "dsp/waveform/waveforms.h"

namespace gr::ngma {
namespace {

class Single final : public Access
{
public:
    Single(const LinkSettings& settings, const PilotLayouts& layouts, float amplitude)
        : Access(1, layouts, amplitude),
          d_choice{choose("modulation", settings.modulation, modulation_names),
                   FrameChoice::numerator_of(settings.code_rate)},
          d_options(detector_options(settings))
    {
        for (const char* modulation : modulation_names) {
            d_signals.push_back(std::make_shared<CodewordSignal>(
                SignalMap(layouts[0]->waveform(), layouts[0]->data_cells(), Qam(modulation),
                          amplitude),
                layouts, d_options));
        }
        offer_lean_frames(settings, header_signal()->cell_map(), "lmmse");
    }

    FrameChoice choice() const override { return d_choice; }

    std::shared_ptr<const Signal> signal(const FrameChoice& choice) const override
    {
        return choice.modulation < count_of(d_signals) ? d_signals[choice.modulation] : nullptr;
    }

    DetectorUse detector_use() const override
    {
        return ngma::detector_use(signal(d_choice)->cell_map(), d_options);
    }

private:
    FrameChoice d_choice;
    DetectorOptions d_options;
    std::vector<std::shared_ptr<const Signal>> d_signals; // By modulation.
};

std::shared_ptr<const Access> make_single(const LinkSettings& settings)
{
    const auto layouts = make_pilots(settings, pilot_request(settings, make_waveform(settings)));
    return std::make_shared<Single>(settings, layouts, std::sqrt(layouts[0]->data_power()));
}

} // namespace

Scheme single_scheme()
{
    return {.name = "single",
            .label = "Single user",
            .help = "With single there is one user",
            .make = make_single,
            .reads = "modulation c1 pilots pilot_boost_db framing header_rate frame_bytes",
            .capacity_gap_db = 0.8};
}

} // namespace gr::ngma

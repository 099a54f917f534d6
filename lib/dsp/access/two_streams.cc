// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/two_streams.h"

#include "dsp/detect/detectors.h"
#include "dsp/pilots/pilots.h"
#include "dsp/support/checks.h"
#include "dsp/waveform/waveforms.h"

namespace gr::ngma {
namespace {

constexpr int streams = 2;

SignalMap map_of(const PilotLayout& layout, const char* modulation)
{
    std::vector<std::complex<double>> entries;
    for (const Sample point : Qam(modulation).points()) {
        entries.insert(entries.end(), streams, point);
    }
    return {layout.waveform(),
            layout.data_cells(),
            Codebook(1, count_of(entries) / streams, streams, entries),
            "interleaved",
            std::sqrt(layout.data_power()),
            true};
}

//! Each stream carries half of the header's bytes.
class HeaderSignal final : public CodewordSignal
{
public:
    explicit HeaderSignal(const PilotLayouts& layouts)
        : CodewordSignal(map_of(*layouts[0], "qpsk"), layouts, {"oamp"})
    {
    }

    std::vector<int> stream_bytes(std::vector<int> message_bytes) const override
    {
        return {message_bytes[0] - message_bytes[0] / 2, message_bytes[0] / 2};
    }
};

class TwoStreams final : public Access
{
public:
    TwoStreams(const LinkSettings& settings, const PilotLayouts& layouts)
        : Access(streams, layouts, std::make_shared<HeaderSignal>(layouts)),
          d_choice{choose("modulation", settings.modulation, modulation_names),
                   FrameChoice::numerator_of(settings.code_rate)},
          d_options(detector_options(settings)),
          d_port(checked("port", settings.port, 0, streams - 1))
    {
        for (const char* modulation : modulation_names) {
            d_signals.push_back(std::make_shared<CodewordSignal>(map_of(*layouts[0], modulation),
                                                                 layouts, d_options));
        }
        offer_lean_frames(settings, header_signal()->cell_map(), "oamp");
    }

    int radios() const override { return 1; }
    int own_transmitter() const override { return d_port; }
    int ports() const override { return streams; }

    FrameChoice choice() const override { return d_choice; }
    std::shared_ptr<const Signal> signal(const FrameChoice& choice) const override
    {
        return choice.modulation < count_of(d_signals) ? d_signals[choice.modulation] : nullptr;
    }
    DetectorUse detector_use() const override
    {
        return ngma::detector_use(chosen_signal()->cell_map(), d_options);
    }

private:
    FrameChoice d_choice;
    DetectorOptions d_options;
    int d_port;
    std::vector<std::shared_ptr<const Signal>> d_signals; // By modulation.
};

std::shared_ptr<const Access> make_two_streams(const LinkSettings& settings)
{
    if (settings.waveform == "gfdm") {
        refuse_choice("the access for gfdm", settings.access, std::array{"single", "scma"});
    }
    checked("antennas, for two streams,", number_of(settings, "antennas").value_or(1), streams, 4);
    PilotRequest request = pilot_request(settings, make_waveform(settings));
    request.transmitters = streams;
    return std::make_shared<TwoStreams>(settings, make_pilots(settings, request));
}

} // namespace

Scheme two_stream_scheme()
{
    return {.name = "two-stream",
            .label = "Two streams",
            .help = "With two-stream, one radio sends two streams from two ports",
            .make = make_two_streams,
            .reads = "modulation port c1 pilots pilot_boost_db framing header_rate frame_bytes",
            .capacity_gap_db = 1.9,
            .set_defaults = [](LinkSettings& settings) { settings.more["antennas"] = 2.0; },
            .streams = streams};
}

} // namespace gr::ngma

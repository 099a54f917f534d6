// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/pilots.h"

#include "dsp/pilots/embedded.h"
#include "dsp/pilots/inserted.h"
#include "dsp/pilots/superimposed.h"
#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <array>

namespace gr::ngma {
namespace {

PilotDesign embedded_or_inserted(const PilotRequest& request)
{
    auto design = embedded_pilot(request);
    return design ? std::move(*design) : inserted_pilot(request);
}

PilotDesign embedded_only(const PilotRequest& request)
{
    auto design = embedded_pilot(request);
    if (!design) {
        refuse("pilots is embedded, which needs OFDM, OTFS, GFDM, or AFDM with 2 n c1 whole and at "
               "least doppler_bins; for this waveform it must be auto or inserted");
    }
    return std::move(*design);
}

// No data leaks into inserted blocks, so they can sample the channel at little above its Nyquist
// rate. That relies on the blocks of the neighbouring symbols, and on the data at a frame's ends.
PilotDesign sparse_pilot(const PilotRequest& request)
{
    PilotDesign design = inserted_pilot(request);
    design.usable_bins = 0.36 * request.doppler_bins;
    return design;
}

struct Kind {
    const char* name;
    PilotDesign (*design)(const PilotRequest&);
};

constexpr std::array kinds{
    Kind{"auto", embedded_or_inserted},       Kind{"embedded", embedded_only},
    Kind{"inserted", inserted_pilot},         Kind{"sparse", sparse_pilot},
    Kind{"superimposed", superimposed_pilot},
};

std::vector<Setting> declare()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    return {
        {.name = "pilots",
         .label = "Pilots",
         .part = "pilots",
         .lifetime = agreed,
         .place = Setting::Name{"auto"},
         .help = "Embedded among the cells; inserted among the samples, which suits any waveform; "
                 "the same but sparse; or added to the data. auto embeds them where it can",
         .names = [] { return names_in(kinds); },
         .needs = {{"access", {"rsma"}, true}}},
        {.name = "pilot_boost_db",
         .label = "Pilot Boost (dB)",
         .part = "pilots",
         .lifetime = agreed,
         .place = Setting::Number{0.0},
         .help = "Raises the pilot's power over the data's; the two together keep theirs",
         .range = {{-30, 30}},
         .needs = {{"access", {"rsma"}, true}}},
        {.name = "channel_taps",
         .label = "Channel Taps",
         .part = "pilots",
         .lifetime = agreed,
         .place = &LinkSettings::channel_taps,
         .help = "The symbol periods of delay that prefix and pilot cover; the pulse takes five",
         .range = {{2, max_channel_taps}}},
        {.name = "doppler_bins",
         .label = "Doppler Bins",
         .part = "pilots",
         .lifetime = agreed,
         .place = &LinkSettings::doppler_bins,
         .help = "The subcarrier spacings of Doppler spread that the pilot covers",
         .range = {{min_doppler_bins, max_doppler_bins}}},
    };
}

const Declaration declaration(declare);

} // namespace

PilotRequest pilot_request(const LinkSettings& settings, std::shared_ptr<const Waveform> waveform)
{
    const int taps = settings.channel_taps;
    checked("the waveform's n", waveform->size(), min_link_cells, max_link_cells);
    if (waveform->prefix() != taps) {
        refuse("channel_taps is ", taps, "; it must be the waveform's prefix, ",
               waveform->prefix());
    }
    return {std::move(waveform), taps,
            checked("doppler_bins", settings.doppler_bins, min_doppler_bins,
                    std::min(max_doppler_bins, max_echo_cells / taps))};
}

std::vector<std::shared_ptr<const PilotLayout>> make_pilots(const LinkSettings& settings,
                                                            PilotRequest request)
{
    checked("channel_taps", request.taps, min_channel_taps, max_channel_taps);
    const std::function<PilotDesign(const PilotRequest&)> design =
        settings.own_pilots
            ? settings.own_pilots->design
            : kinds[choose("pilots", name_of(settings, "pilots"), names_in(kinds))].design;
    std::vector<std::shared_ptr<const PilotLayout>> layouts;
    for (; request.transmitter < request.transmitters; ++request.transmitter) {
        PilotDesign own = design(request);
        own.boost(from_db(number_of(settings, "pilot_boost_db").value_or(0)));
        layouts.push_back(std::make_shared<PilotLayout>(std::move(own), request));
        if (layouts.back()->data_cells() != layouts[0]->data_cells()) {
            refuse("the pilots give transmitter ", request.transmitter,
                   " other data cells than transmitter 0; all must have the same");
        }
    }
    return layouts;
}

} // namespace gr::ngma

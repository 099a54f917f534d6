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

std::vector<Setting> declare_pilots()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    return {
        {.name = "pilots",
         .label = "Pilots",
         .part = "pilots",
         .lifetime = agreed,
         .place = Setting::Name{"auto"},
         .help = "Where the pilot lies. An embedded one takes some of the cells. An inserted one "
                 "lies between the samples, and suits any waveform. A sparse one is inserted, and "
                 "covers more Doppler in long frames. A superimposed one is added to the data. The "
                 "choice auto embeds the pilot where the waveform allows it, and else inserts it",
         .names = [] { return names_in(kinds); }},
        {.name = "pilot_boost_db",
         .label = "Pilot Boost (dB)",
         .part = "pilots",
         .lifetime = agreed,
         .place = Setting::Number{0.0},
         .help = "How far the pilot's power is raised against the data's. The symbol's total power "
                 "stays the same",
         .range = {{-30, 30}}},
        {.name = "channel_taps",
         .label = "Channel Taps",
         .part = "pilots",
         .lifetime = agreed,
         .place = &LinkSettings::channel_taps,
         .help =
             "The number of taps that the receiver estimates, which is also the length of the "
             "prefix. The last path may come this many symbol periods after the first, less six",
         .range = {{2, max_channel_taps}}},
        {.name = "doppler_bins",
         .label = "Doppler Bins",
         .part = "pilots",
         .lifetime = agreed,
         .place = &LinkSettings::doppler_bins,
         .help = "The number of Doppler shifts, one subcarrier spacing apart, that the pilot can "
                 "tell apart. More cover a faster channel, and leave fewer cells for data",
         .range = {{min_doppler_bins, max_doppler_bins}}},
    };
}

const Declaration pilots_declaration(declare_pilots);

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

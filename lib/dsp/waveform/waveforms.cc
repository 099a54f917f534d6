// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/waveform/waveforms.h"

#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"
#include "dsp/waveform/dft_spread.h"
#include "dsp/waveform/plan.h"

#include <array>

namespace gr::ngma {
namespace {

using Made = std::shared_ptr<const Waveform>;

Made afdm_with(const LinkSettings& settings, double c1)
{
    const WaveformPlan plan = plan_for_grid(settings.n, settings.channel_taps, 1);
    return std::make_shared<Afdm>(settings.n, plan.prefix, c1,
                                  number_of(settings, "c2").value_or(plan.c2));
}

Made make_afdm(const LinkSettings& settings)
{
    const auto c1 = number_of(settings, "c1");
    return c1 ? afdm_with(settings, *c1) : spaced_afdm(settings, settings.doppler_bins);
}

Made make_ofdm(const LinkSettings& settings)
{
    return std::make_shared<Ofdm>(settings.n, settings.channel_taps);
}

Made make_otfs(const LinkSettings& settings)
{
    const int bins = settings.doppler_bins;
    if (settings.n % bins != 0) {
        refuse("doppler_bins is ", bins, "; for OTFS it must divide n = ", settings.n);
    }
    return std::make_shared<Otfs>(settings.n / bins, bins, settings.channel_taps);
}

// Its pilot tones are evenly spaced subcarriers, so it takes as many cells as make that so.
Made make_gfdm(const LinkSettings& settings)
{
    const int taps = settings.channel_taps;
    const int tone_cells = taps * settings.subsymbols;
    const int n = checked("n, which must hold 2 x channel_taps x subsymbols,", settings.n,
                          2 * tone_cells, max_link_cells);
    return std::make_shared<Gfdm>(n / tone_cells * taps, settings.subsymbols, settings.gfdm_rolloff,
                                  taps, settings.prototype);
}

struct Kind {
    const char* name;
    Made (*make)(const LinkSettings&);
};

constexpr std::array kinds{
    Kind{"afdm", make_afdm},
    Kind{"ofdm", make_ofdm},
    Kind{"otfs", make_otfs},
    Kind{"gfdm", make_gfdm},
    Kind{"ocdm", [](const LinkSettings& s) -> Made { return Afdm::ocdm(s.n, s.channel_taps); }},
    Kind{"dft-s-ofdm", make_dft_spread_ofdm},
};

std::vector<Setting> declare_waveforms()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    const Setting::Need gfdm{"waveform", {"gfdm"}};
    const Setting::Need afdm{"waveform", {"afdm"}};
    return {
        {.name = "waveform",
         .label = "Waveform",
         .part = "waveform",
         .lifetime = agreed,
         .place = &LinkSettings::waveform,
         .help = "The transform that turns a symbol's cells into samples",
         .names = [] { return names_in(kinds); },
         .is_common = true},
        {.name = "n",
         .label = "Cells per Symbol",
         .part = "waveform",
         .lifetime = agreed,
         .place = &LinkSettings::n,
         .help = "The number of cells in a symbol. For OFDM, that is the number of subcarriers",
         .range = {{min_link_cells, max_link_cells}}},
        {.name = "c1",
         .label = "c1",
         .part = "waveform",
         .lifetime = agreed,
         .place = Setting::Number(),
         .help = "AFDM's first parameter, which sets how fast its chirps sweep. By default it is "
                 "doppler_bins / (2 n)",
         .range = {{-1e6, 1e6}},
         .needs = {afdm}},
        {.name = "c2",
         .label = "c2",
         .part = "waveform",
         .lifetime = agreed,
         .place = Setting::Number(),
         .help = "AFDM's second parameter, which turns the phase of each cell. By default it is 1 "
                 "/ (2 pi n)",
         .range = {{-1e6, 1e6}},
         .needs = {afdm}},
        {.name = "subsymbols",
         .label = "Subsymbols",
         .part = "waveform",
         .lifetime = agreed,
         .place = &LinkSettings::subsymbols,
         .help = "The number of cells on each GFDM subcarrier. It must be odd",
         .range = {{3, 127}},
         .needs = {gfdm}},
        {.name = "gfdm_rolloff",
         .label = "GFDM Roll-off",
         .part = "waveform",
         .lifetime = agreed,
         .place = &LinkSettings::gfdm_rolloff,
         .help = "The roll-off of GFDM's pulse. A larger one makes neighbouring subcarriers "
                 "overlap more",
         .range = {{0, 1}},
         .needs = {gfdm}},
        {.name = "prototype",
         .label = "Prototype",
         .part = "waveform",
         .lifetime = agreed,
         .place = &LinkSettings::prototype,
         .help = "The shape of GFDM's pulse: rc is a raised cosine, and rrc a root raised cosine",
         .names = [] { return Names{"rc", "rrc"}; },
         .needs = {gfdm}},
    };
}

const Declaration waveforms_declaration(declare_waveforms);

} // namespace

std::shared_ptr<const Waveform> spaced_afdm(const LinkSettings& settings, int spacing)
{
    return afdm_with(settings, plan_for_grid(settings.n, settings.channel_taps, spacing).c1);
}

std::shared_ptr<const Waveform> make_waveform(const LinkSettings& settings)
{
    if (settings.own_waveform) {
        if (settings.n != settings.own_waveform->size()) {
            refuse("n is ", settings.n, "; it must be the waveform's, ",
                   settings.own_waveform->size());
        }
        return settings.own_waveform;
    }
    return kinds[choose("waveform", settings.waveform, names_in(kinds))].make(settings);
}

} // namespace gr::ngma

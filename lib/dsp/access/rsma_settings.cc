// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/qam/qam.h"
#include "dsp/rsma/rate_split.h"
#include "dsp/settings/setting.h"
#include "dsp/waveform/plan.h"

namespace gr::ngma {
namespace {

std::vector<Setting> declare_rsma()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    constexpr auto transmitter = Setting::Lifetime::transmitter;
    const Setting::Need rsma{"access", {"rsma"}};
    const Setting::Need afdm{"waveform", {"afdm"}};
    return {
        {.name = "users",
         .label = "Users",
         .part = "rsma",
         .lifetime = agreed,
         .place = &LinkSettings::users,
         .help = "The number of users. By default it is 2, or the number of rows of port_channel",
         .range = {{1, Codebook::max_users}},
         .needs = {rsma}},
        {.name = "c1_prime",
         .label = "c1'",
         .part = "rsma",
         .lifetime = agreed,
         .place = &LinkSettings::c1_prime,
         .help = "AFDM's c1 times 2 n. The pilot then lies on one subcarrier in this many. By "
                 "default it is doppler_bins",
         .range = {{2, max_link_cells}},
         .needs = {rsma, afdm}},
        {.name = "guard",
         .label = "Guard",
         .part = "rsma",
         .lifetime = agreed,
         .place = &LinkSettings::guard,
         .help = "The number of empty cells on each side of the pilot. By default they reach as "
                 "far as its echoes do",
         .range = {{0, max_link_cells}},
         .needs = {rsma, afdm}},
        {.name = "pilot_db",
         .label = "Pilot (dB)",
         .part = "rsma",
         .lifetime = agreed,
         .place = &LinkSettings::pilot_db,
         .help = "The pilot's energy over the mean energy of a cell. By default the pilot has a "
                 "fifth of the symbol's energy",
         .range = {{-10, 41}},
         .needs = {rsma}},
        {.name = "pilot_layout",
         .label = "Pilot Layout",
         .part = "rsma",
         .lifetime = agreed,
         .place = &LinkSettings::pilot_layout,
         .help = "With clean, the pilot's subcarriers carry nothing else. With extra-data, they "
                 "carry some common data too",
         .names = [] { return Names{"clean", "extra-data"}; },
         .needs = {rsma, afdm}},
        {.name = "common_modulation",
         .label = "Common Modulation",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::common_modulation,
         .help = "The constellation of the common stream, which all users decode",
         .names = [] { return names_of(modulation_names); },
         .needs = {rsma}},
        {.name = "common_load",
         .label = "Common Load",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::common_load,
         .help = "The share of the cells open to the common stream that it really uses. By default "
                 "the planner chooses it",
         .range = {{0.005, 1}},
         .needs = {rsma}},
        {.name = "power_ratio_db",
         .label = "Power Ratio (dB)",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::power_ratio_db,
         .help = "The power of a common cell over that of a private one. By default the planner "
                 "chooses it",
         .range = {{RateSplit::min_ratio_db, RateSplit::max_ratio_db}},
         .needs = {rsma}},
        {.name = "common_rate",
         .label = "Common Rate",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::common_rate,
         .help = "The common stream's code rate. By default the planner chooses it",
         .range = {{min_code_rate, max_code_rate}},
         .needs = {rsma}},
        {.name = "private_rate",
         .label = "Private Rate",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::private_rate,
         .help = "The private streams' code rate. By default the planner chooses it",
         .range = {{min_code_rate, max_code_rate}},
         .needs = {rsma}},
        {.name = "common_share",
         .label = "Common Share",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::common_share,
         .help = "The share of each packet that goes on the common stream. By default the planner "
                 "chooses it",
         .range = {{0, 1}},
         .needs = {rsma}},
        {.name = "plan_snr_db",
         .label = "Plan for SNR (dB)",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::plan_snr_db,
         .help = "The mean SNR for which the planner chooses the powers and rates",
         .range = {{-20, 100}},
         .needs = {rsma}},
        {.name = "port_channel",
         .label = "Port Channel",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::port_channel,
         .help = "The complex gain from each transmit port to each user, as a row for each user. "
                 "The precoders are made from it",
         .needs = {rsma}},
        {.name = "precoders",
         .label = "Precoders",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::precoders,
         .help = "The weights that aim each stream at its user: the name of a method, or a row of "
                 "weights for each stream, with the common one first",
         .names = [] { return Names{"matched", "zero-forcing"}; },
         .needs = {rsma}},
        {.name = "port",
         .label = "Port",
         .part = "rsma",
         .lifetime = transmitter,
         .place = &LinkSettings::port,
         .help = "Which of the transmitter's ports this is, counted from 0",
         .range = {{0, 63}}},
        {.name = "ports",
         .label = "Ports",
         .part = "rsma",
         .lifetime = transmitter,
         .place = Setting::Whole(),
         .help = "The number of the transmitter's outputs. By default it is 1, or the number of "
                 "columns of port_channel",
         .range = {{1, 64}},
         .needs = {rsma}},
        {.name = "sounding_interval",
         .label = "Sounding Interval",
         .part = "rsma",
         .lifetime = transmitter,
         .place = Setting::Whole{0},
         .help = "One frame in this many ends in an extra symbol, from which each receiver "
                 "measures its gain from each port; 0 sends none",
         .range = {{0, 1 << 20}},
         .needs = {rsma}},
    };
}

const Declaration rsma_declaration(declare_rsma);

} // namespace
} // namespace gr::ngma

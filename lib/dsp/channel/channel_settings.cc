// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/channel_settings.h>

#include "dsp/support/checks.h"

#include <array>

namespace gr::ngma {
namespace {

struct Number {
    const char* name;
    double ChannelSettings::* member;
};

constexpr std::array<Number, 12> numbers{{
    {"delay_spread_s", &ChannelSettings::delay_spread_s},
    {"doppler_hz", &ChannelSettings::doppler_hz},
    {"sample_rate", &ChannelSettings::sample_rate},
    {"samples_per_symbol", &ChannelSettings::samples_per_symbol},
    {"signal_power", &ChannelSettings::signal_power},
    {"snr_db", &ChannelSettings::snr_db},
    {"cfo_hz", &ChannelSettings::cfo_hz},
    {"clock_ppm", &ChannelSettings::clock_ppm},
    {"phase_noise_hz", &ChannelSettings::phase_noise_hz},
    {"iq_gain_db", &ChannelSettings::iq_gain_db},
    {"iq_phase_deg", &ChannelSettings::iq_phase_deg},
    {"dc_dbc", &ChannelSettings::dc_dbc},
}};

} // namespace

void ChannelSettings::match(const LinkConfig& link)
{
    sample_rate = link.settings().sample_rate;
    samples_per_symbol = link.settings().samples_per_symbol;
    signal_power = link.signal_power();
}

double& ChannelSettings::number(std::string_view name)
{
    return this->*numbers[choose("the numeric channel setting", name, number_names())].member;
}

std::vector<std::string> ChannelSettings::number_names()
{
    std::vector<std::string> names;
    names.reserve(numbers.size());
    for (const Number& number : numbers) {
        names.emplace_back(number.name);
    }
    return names;
}

} // namespace gr::ngma

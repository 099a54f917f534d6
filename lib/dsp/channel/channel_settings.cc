// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/channel_settings.h"

#include "dsp/access/access.h"
#include "dsp/channel/profiles.h"
#include "dsp/support/antenna_matrix.h"
#include "dsp/support/checks.h"

#include <array>
#include <cmath>

namespace gr::ngma {
namespace {

constexpr double infinity = ChannelSettings::infinity;

struct Number {
    enum class Kind : std::uint8_t { real, whole, of_nyquist };

    const char* name;
    double ChannelSettings::* member;
    double low;
    double high;
    Kind kind = Kind::real;
};

constexpr auto whole = Number::Kind::whole;
constexpr auto of_nyquist = Number::Kind::of_nyquist;

constexpr std::array numbers{
    Number{"sample_rate", &ChannelSettings::sample_rate, 1, 1e10},
    Number{"delay_spread_s", &ChannelSettings::delay_spread_s, 0, 1},
    Number{"doppler_hz", &ChannelSettings::doppler_hz, 0, 1, of_nyquist},
    Number{"samples_per_symbol", &ChannelSettings::samples_per_symbol, 1, 1e4},
    Number{"signal_power", &ChannelSettings::signal_power, 1e-20, 1e20},
    Number{"snr_db", &ChannelSettings::snr_db, -100, infinity},
    Number{"cfo_hz", &ChannelSettings::cfo_hz, -1, 1, of_nyquist},
    Number{"clock_ppm", &ChannelSettings::clock_ppm, -1e4, 1e4},
    Number{"phase_noise_hz", &ChannelSettings::phase_noise_hz, 0, 1, of_nyquist},
    Number{"iq_gain_db", &ChannelSettings::iq_gain_db, -20, 20},
    Number{"iq_phase_deg", &ChannelSettings::iq_phase_deg, -90, 90},
    Number{"dc_dbc", &ChannelSettings::dc_dbc, -infinity, 100},
    Number{"spacing_hz", &ChannelSettings::spacing_hz, 1e-6, 1e10},
    Number{"delay_s", &ChannelSettings::delay_s, 0, 1e4},
    Number{"path_count", &ChannelSettings::path_count, 1, max_paths, whole},
    Number{"longest_path_s", &ChannelSettings::longest_path_s, 0, 1e4},
    Number{"speed_m_s", &ChannelSettings::speed_m_s, 0.1, 1e4},
    Number{"mast_spacing_m", &ChannelSettings::mast_spacing_m, 1, 1e6},
    Number{"mast_distance_m", &ChannelSettings::mast_distance_m, 0.1, 1e6},
    Number{"start_s", &ChannelSettings::start_s, 0, 1e9},
    Number{"burst_gap_s", &ChannelSettings::burst_gap_s, 0, max_wait_s},
    Number{"amplifier_backoff_db", &ChannelSettings::amplifier_backoff_db, -40, infinity},
    Number{"amplifier_smoothness", &ChannelSettings::amplifier_smoothness, 0.1, 100},
    Number{"interference_dbc", &ChannelSettings::interference_dbc, -infinity, 100},
    Number{"interference_offset_hz", &ChannelSettings::interference_offset_hz, -1, 1, of_nyquist},
    Number{"converter_bits", &ChannelSettings::converter_bits, 0, 24, whole},
    Number{"converter_backoff_db", &ChannelSettings::converter_backoff_db, -20, 100},
    Number{"antennas", &ChannelSettings::antennas, 1, max_antennas, whole},
    Number{"ports", &ChannelSettings::ports, 1, max_antennas, whole},
    Number{"parallel", &ChannelSettings::parallel, 0, 1, whole},
    Number{"interference_angle_deg", &ChannelSettings::interference_angle_deg, -90, 90},
};

} // namespace

void ChannelSettings::match(const LinkConfig& link)
{
    sample_rate = link.settings().sample_rate;
    samples_per_symbol = link.settings().samples_per_symbol;
    spacing_hz = link.symbol_rate() / link.settings().n;
    signal_power = link.signal_power();
    antennas = link.antennas();
    const int streams = link.access().transmitters() / link.transmitters();
    ports = streams;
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

bool ChannelSettings::set_name(std::string_view setting, std::string_view choice)
{
    if (setting == "model") {
        model = canonical("the channel model", choice, model_names());
    } else if (setting == "doppler_spectrum") {
        doppler_spectrum = canonical(setting, choice, std::array{"classical", "uniform", "fixed"});
    } else if (setting == "grid") {
        grid = canonical(setting, choice, std::array{"none", "delay", "doppler", "both"});
    } else if (setting == "correlation") {
        correlation = canonical(setting, choice, std::array{"low", "medium", "high"});
    } else {
        return false;
    }
    return true;
}

ChannelSettings validated(ChannelSettings settings)
{
    for (const Number& number : numbers) {
        const double unit = number.kind == of_nyquist ? settings.sample_rate / 2 : 1;
        const double value =
            checked(number.name, settings.*number.member, number.low * unit, number.high * unit);
        if (number.kind == whole && value != std::floor(value)) {
            refuse(number.name, " is ", value, "; it must be a whole number");
        }
    }
    settings.set_name("model", settings.model);
    settings.set_name("doppler_spectrum", settings.doppler_spectrum);
    settings.set_name("grid", settings.grid);
    settings.set_name("correlation", settings.correlation);
    if (!settings.antenna_gains.empty()) {
        check_size("antenna_gains", settings.antenna_gains.size(),
                   static_cast<std::size_t>(settings.antennas));
    }
    for (const std::complex<double> gain : settings.antenna_gains) {
        checked("the size of an antenna's gain", std::abs(gain), 0.0, 1e6);
    }
    if (settings.parallel != 0) {
        checked("ports, which are parallel to the antennas,", settings.ports, settings.antennas,
                settings.antennas);
    }
    if (settings.interference && settings.interference->empty()) {
        refuse("interference has no samples; it must have some");
    }
    if (settings.response && !settings.paths.empty()) {
        refuse("both response and paths are given; each replaces the model, so give one");
    }
    return settings;
}

} // namespace gr::ngma

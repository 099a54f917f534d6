// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/channel_settings.h"

#include "dsp/access/access.h"
#include "dsp/support/checks.h"

#include <cmath>

namespace gr::ngma {
namespace {

using NumberMember = double ChannelSettings::*;
using NameMember = std::string ChannelSettings::*;

// Its value, if that is a number or a name other than the default.
std::optional<std::string> changed_value(const ChannelSetting& setting, const ChannelSettings& own)
{
    return std::visit(
        [&own](const auto& place) -> std::optional<std::string> {
            if constexpr (std::is_member_pointer_v<std::decay_t<decltype(place)>>) {
                if (own.*place != ChannelSettings().*place) {
                    return text(own.*place);
                }
            }
            return std::nullopt;
        },
        setting.place);
}

bool is_switched_on(std::string_view name, const ChannelSettings& own)
{
    const auto all = declared_channel_settings();
    const auto& setting = all[choose("the channel setting", name, names_in(all))];
    return name == "interference" ? own.interference != nullptr
                                  : changed_value(setting, own).has_value();
}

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
    const Names names = number_names();
    const auto all = declared_channel_settings();
    const auto found = std::ranges::find(
        all, names[choose("the numeric channel setting", name, names)], &ChannelSetting::name);
    return this->*std::get<NumberMember>(found->place);
}

std::vector<std::string> ChannelSettings::number_names()
{
    Names names;
    for (const ChannelSetting& setting : declared_channel_settings()) {
        if (std::holds_alternative<NumberMember>(setting.place)) {
            names.emplace_back(setting.name);
        }
    }
    return names;
}

bool ChannelSettings::set_name(std::string_view setting, std::string_view choice)
{
    const auto all = declared_channel_settings();
    const auto found = std::ranges::find(all, setting, &ChannelSetting::name);
    if (found == all.end() || found->names == nullptr) {
        return false;
    }
    this->*std::get<NameMember>(found->place) =
        canonical(setting == "model" ? "the channel model" : setting, choice, found->names());
    return true;
}

std::map<std::string, std::string> causes_of_idleness(const ChannelSettings& settings)
{
    std::map<std::string, std::string> causes;
    for (const ChannelSetting& setting : declared_channel_settings()) {
        if (setting.after != nullptr && !is_switched_on(setting.after, settings)) {
            causes[setting.name] = text("there is no ", setting.after);
        } else if (setting.why_idle != nullptr && setting.why_idle(settings) != nullptr) {
            causes[setting.name] = setting.why_idle(settings);
        }
    }
    return causes;
}

std::vector<std::string> idle_settings(const ChannelSettings& settings)
{
    const auto causes = causes_of_idleness(settings);
    std::vector<std::string> remarks;
    for (const ChannelSetting& setting : declared_channel_settings()) {
        const auto value = changed_value(setting, settings);
        if (value && causes.contains(setting.name)) {
            remarks.push_back(text(setting.name, " is ", *value,
                                   ", but has no effect: ", causes.at(setting.name)));
        }
    }
    return remarks;
}

ChannelSettings validated(ChannelSettings settings)
{
    using Kind = ChannelSetting::Kind;
    for (const ChannelSetting& setting : declared_channel_settings()) {
        if (const auto* name = std::get_if<NameMember>(&setting.place)) {
            settings.set_name(setting.name, settings.**name);
        } else if (const auto* number = std::get_if<NumberMember>(&setting.place)) {
            const double unit = setting.kind == Kind::of_nyquist ? settings.sample_rate / 2 : 1;
            const double value = checked(setting.name, settings.**number, setting.range.low * unit,
                                         setting.range.high * unit);
            if (setting.kind == Kind::whole && value != std::floor(value)) {
                refuse(setting.name, " is ", value, "; it must be a whole number");
            }
        }
    }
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

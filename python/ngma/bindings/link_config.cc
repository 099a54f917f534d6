// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "parts.h"
#include "settings.h"

#include "dsp/access/rsma.h"
#include "dsp/access/schemes.h"
#include "dsp/frame/format.h"
#include "dsp/pilots/inserted.h"
#include "dsp/waveform/waveforms.h"

#include <variant>

namespace gr::ngma::bindings {
namespace {

void assign(std::string& setting, std::string_view name, py::handle value)
{
    setting = setting_as<std::string>(name, value, "a name");
}

void assign(int& setting, std::string_view name, py::handle value)
{
    setting = setting_as<int>(name, value, "a whole number of at most nine digits");
}

void assign(double& setting, std::string_view name, py::handle value)
{
    setting = setting_as<double>(name, value, "a number");
}

void assign(Codebook& setting, std::string_view name, py::handle value)
{
    setting = py::isinstance<py::str>(value)
                  ? Codebook::named(value.cast<std::string>())
                  : setting_as<Codebook>(name, value, "a Codebook or the name of one");
}

void assign(Matrix& setting, std::string_view name, py::handle value)
{
    setting = setting_as<Matrix>(name, value, "rows of complex numbers");
}

void assign(std::variant<std::string, Matrix>& setting, std::string_view name, py::handle value)
{
    setting = setting_as<std::variant<std::string, Matrix>>(name, value,
                                                            "a name, or rows of complex numbers");
}

template <typename T>
void assign(std::optional<T>& setting, std::string_view name, py::handle value)
{
    assign(setting.emplace(), name, value);
}

// The type that a setting's value has in Python.
template <typename Place>
auto value_at(const LinkSettings& settings, const Setting& setting, const Place& place)
{
    if constexpr (std::is_member_pointer_v<Place>) {
        return settings.*place;
    } else if constexpr (std::is_same_v<Place, Setting::Name>) {
        return name_of(settings, setting.name);
    } else {
        return static_cast<decltype(place.fallback)>(number_of(settings, setting.name));
    }
}

template <typename Place>
void assign_at(LinkSettings& settings, const Setting& setting, const Place& place, py::handle value)
{
    if constexpr (std::is_member_pointer_v<Place>) {
        assign(settings.*place, setting.name, value);
    } else if constexpr (std::is_same_v<Place, Setting::Name>) {
        std::string name;
        assign(name, setting.name, value);
        settings.more[setting.name] = name;
    } else {
        typename decltype(place.fallback)::value_type number{};
        assign(number, setting.name, value);
        settings.more[setting.name] = static_cast<double>(number);
    }
}

// Returns whether the value was a part, and not the name of one.
bool assign_part(LinkSettings& settings, const std::string& name, py::handle value)
{
    if (py::isinstance<py::str>(value)) {
        return false;
    }
    if (name == "waveform") {
        settings.own_waveform = without_pilot_blocks(held(setting_as<std::shared_ptr<Waveform>>(
            name, value, "a name, or an object of a subclass of ngma.Waveform")));
        settings.n = settings.own_waveform->size();
        settings.channel_taps = settings.own_waveform->prefix();
    } else if (name == "pilots") {
        settings.own_pilots = own_pilots(value);
    } else if (name == "estimator") {
        settings.own_estimator = own_estimator(value);
    } else if (name == "receiver") {
        settings.own_detector = own_detector(value);
    } else {
        return false;
    }
    return true;
}

LinkSettings to_settings(const py::kwargs& given)
{
    const py::object access = given.attr("get")("access");
    LinkSettings settings = py::isinstance<py::str>(access)
                                ? LinkSettings::defaults_for(access.cast<std::string>())
                                : LinkSettings();
    // Parts first, since a waveform brings defaults of its own.
    std::vector<std::pair<std::string, py::handle>> values;
    for (const auto& [key, value] : given) {
        const auto name = key.cast<std::string>();
        if (!value.is_none() && !assign_part(settings, name, value)) {
            values.emplace_back(name, value);
        }
        declared_setting(name);
    }
    for (const auto& entry : values) {
        const Setting& setting = declared_setting(entry.first);
        std::visit([&](const auto& place) { assign_at(settings, setting, place, entry.second); },
                   setting.place);
    }
    return settings;
}

py::dict to_dict(const LinkSettings& settings)
{
    py::dict values;
    for (const Setting& setting : declared_settings()) {
        values[setting.name.c_str()] = std::visit(
            [&](const auto& place) { return py::cast(value_at(settings, setting, place)); },
            setting.place);
    }
    return values;
}

template <typename T>
const char* type_name(const T& value)
{
    if constexpr (requires { value.has_value(); }) {
        return type_name(typename T::value_type());
    } else if constexpr (std::is_arithmetic_v<T>) {
        return std::is_integral_v<T> ? "whole" : "number";
    } else {
        return std::is_same_v<T, std::string> ? "name" : "object";
    }
}

py::list describe_settings()
{
    constexpr std::array lifetimes{"agreed", "transmitter", "receiver"};
    const LinkSettings defaults;
    py::list all;
    for (const Setting& setting : declared_settings()) {
        py::list needs;
        for (const Setting::Need& need : setting.needs) {
            needs.append(py::make_tuple(need.setting, need.names, need.except));
        }
        const char* type = std::visit(
            [&](const auto& place) { return type_name(value_at(defaults, setting, place)); },
            setting.place);
        py::object range = py::none();
        if (const std::optional<Setting::Range> bounds = setting.range) {
            range = py::make_tuple(bounds->low, bounds->high);
        }
        all.append(py::dict(
            "name"_a = setting.name, "label"_a = setting.label, "part"_a = setting.part,
            "type"_a = type, "help"_a = setting.help,
            "lifetime"_a = lifetimes[static_cast<int>(setting.lifetime)], "range"_a = range,
            "names"_a = setting.names ? setting.names() : Names(), "needs"_a = needs,
            "is_common"_a = setting.is_common, "by_detector"_a = setting.by_detector));
    }
    return all;
}

py::list describe_schemes()
{
    py::list all;
    for (const Scheme& own : access_schemes()) {
        all.append(py::dict(
            "name"_a = own.name, "label"_a = own.label, "capacity_gap_db"_a = own.capacity_gap_db,
            "streams"_a = own.streams, "has_header"_a = own.has_header,
            "has_own_radios"_a = own.has_own_radios, "has_layers"_a = own.has_layers));
    }
    return all;
}

} // namespace

void bind_link_config(py::module_& module)
{
    module.def("access_schemes", &describe_schemes);
    module.def("declared_settings", &describe_settings);
    module.def(
        "valid_settings",
        [](const py::kwargs& given) { return to_dict(validated(to_settings(given))); },
        "All of a link's settings, each checked on its own.");
    module.def("make_waveform", [](const py::kwargs& given) {
        return std::const_pointer_cast<Waveform>(make_waveform(to_settings(given)));
    });

    py::class_<LinkConfig>(module, "LinkConfig", "The kernels' side of ngma.LinkConfig.")
        .def(py::init([](const py::kwargs& given) { return LinkConfig(to_settings(given)); }))
        .def("__repr__",
             [](const LinkConfig& config) {
                 return text("<", config.settings().waveform, ", ", config.settings().access, ">");
             })
        .def_property_readonly("settings",
                               [](const LinkConfig& config) { return to_dict(config.settings()); })
        .def_property_readonly("idle_settings", &LinkConfig::idle_settings,
                               "For each setting that was changed and has no effect, why not.")
        .def_property_readonly("users", &LinkConfig::users, "The number of users.")
        .def_property_readonly(
            "transmitters", &LinkConfig::transmitters,
            "The number of transmitters: one for each user of an uplink, and else 1.")
        .def_property_readonly("ports", &LinkConfig::ports,
                               "The number of the transmitter's outputs: several for two streams "
                               "or precoded RSMA, and else 1.")
        .def_property_readonly("_detector_use",
                               [](const LinkConfig& config) {
                                   const DetectorUse use = config.access().detector_use();
                                   return py::make_tuple(use.name, use.settings);
                               })
        .def_property_readonly("_pilot_energy",
                               [](const LinkConfig& config) {
                                   return energy_of(config.pilot_layout()->pilot_cells());
                               })
        .def("packets_in_a_frame", &packets_in_a_frame, "packet_bytes"_a,
             "How many packets of this size each user gets into a frame, if enough are waiting. "
             "Only lean frames hold more than one.")
        .def_property_readonly("antennas", &LinkConfig::antennas,
                               "The number of the receiver's inputs.")
        .def_property_readonly(
            "plan", [](const LinkConfig& config) { return rsma_plan_of(config.access()); },
            "What the planner chose for an RSMA link; None for others.")
        .def_property_readonly(
            "sample_rate", [](const LinkConfig& config) { return config.settings().sample_rate; },
            "In samples per second.")
        .def_property_readonly("symbol_rate", &LinkConfig::symbol_rate,
                               "The symbol periods in a second.")
        .def_property_readonly(
            "channel_taps", [](const LinkConfig& config) { return config.settings().channel_taps; },
            "The number of taps that the receiver estimates.")
        .def_property_readonly(
            "waveform",
            [](const LinkConfig& config) {
                return std::const_pointer_cast<Waveform>(config.waveform());
            },
            "The Waveform object; settings['waveform'] is what was given.")
        .def_property_readonly("signal_power", &LinkConfig::signal_power,
                               "The mean power of the transmitter's samples during a frame.")
        .def_property_readonly(
            "max_doppler_hz", &LinkConfig::max_doppler_hz,
            "The largest Doppler shift to either side that the link is good for.")
        .def_property_readonly("max_delay_s", &LinkConfig::max_delay_s,
                               "The longest delay of a path after the first that it covers.")
        .def_property_readonly("max_packet_bytes", &LinkConfig::max_packet_bytes,
                               "The size of the largest packet that fits a frame.")
        .def_property_readonly(
            "data_cells",
            [](const LinkConfig& config) { return to_array(config.pilot_layout()->data_cells()); },
            "The cells of each symbol that carry data.");
}

} // namespace gr::ngma::bindings

// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "settings.h"

#include "dsp/estimate/pilot_layout.h"

#include <map>
#include <ranges>
#include <variant>

namespace gr::ngma::bindings {
namespace {

using Member = std::variant<std::string LinkSettings::*, int LinkSettings::*,
                            double LinkSettings::*, Codebook LinkSettings::*>;

const std::map<std::string, Member>& members()
{
    static const std::map<std::string, Member> all{
        {"waveform", &LinkSettings::waveform},
        {"access", &LinkSettings::access},
        {"codebook", &LinkSettings::codebook},
        {"allocation", &LinkSettings::allocation},
        {"sample_rate", &LinkSettings::sample_rate},
        {"samples_per_symbol", &LinkSettings::samples_per_symbol},
        {"rolloff", &LinkSettings::rolloff},
        {"n", &LinkSettings::n},
        {"channel_taps", &LinkSettings::channel_taps},
        {"doppler_bins", &LinkSettings::doppler_bins},
        {"slot_bytes", &LinkSettings::slot_bytes},
        {"user", &LinkSettings::user},
        {"iterations", &LinkSettings::iterations},
        {"threads", &LinkSettings::threads},
        {"damping", &LinkSettings::damping},
        {"modulation", &LinkSettings::modulation},
        {"code_rate", &LinkSettings::code_rate},
        {"backoff_db", &LinkSettings::backoff_db},
        {"receiver", &LinkSettings::receiver},
        {"estimator", &LinkSettings::estimator},
        {"refinements", &LinkSettings::refinements},
        {"ldpc_iterations", &LinkSettings::ldpc_iterations},
        {"mpa_iterations", &LinkSettings::mpa_iterations},
        {"mpa_algorithm", &LinkSettings::mpa_algorithm},
    };
    return all;
}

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

LinkConfig changed(LinkSettings settings, const py::kwargs& changes)
{
    for (const auto& change : changes) {
        const auto name = change.first.cast<std::string>();
        choose("the link setting", name, std::views::keys(members()));
        if (!change.second.is_none()) {
            std::visit([&](auto member) { assign(settings.*member, name, change.second); },
                       members().at(name));
        }
    }
    return LinkConfig(settings);
}

py::dict settings_of(const LinkConfig& config)
{
    py::dict settings;
    for (const auto& [name, member] : members()) {
        settings[name.c_str()] =
            std::visit([&](auto found) { return py::cast(config.settings().*found); }, member);
    }
    return settings;
}

} // namespace

void bind_link_config(py::module_& module)
{
    py::class_<LinkConfig>(
        module, "LinkConfig",
        "What transmitter and receiver share. LinkConfig().settings lists the\n"
        "keywords with their defaults, and docs/link.md explains them. None is the default.")
        .def(py::init([](const py::kwargs& settings) {
            const py::object access = settings.attr("get")("access");
            return changed(py::isinstance<py::str>(access)
                               ? LinkSettings::defaults_for(access.cast<std::string>())
                               : LinkSettings(),
                           settings);
        }))
        .def(
            "replace",
            [](const LinkConfig& config, const py::kwargs& changes) {
                return changed(config.settings(), changes);
            },
            "A copy with some settings changed.")
        .def("__repr__",
             [](const LinkConfig& config) {
                 return text("<", config.settings().waveform, ", ", config.settings().access, ">");
             })
        .def_property_readonly("settings", &settings_of)
        .def_property_readonly("users", &LinkConfig::users)
        .def_property_readonly("transmitters", &LinkConfig::transmitters, "1, but for an uplink.")
        .def_property_readonly(
            "sample_rate", [](const LinkConfig& config) { return config.settings().sample_rate; })
        .def_property_readonly("symbol_rate", &LinkConfig::symbol_rate)
        .def_property_readonly(
            "channel_taps", [](const LinkConfig& config) { return config.settings().channel_taps; })
        .def_property_readonly(
            "waveform",
            [](const LinkConfig& config) {
                return std::const_pointer_cast<Waveform>(config.waveform());
            },
            "The Waveform object; settings['waveform'] is its name.")
        .def_property_readonly("signal_power", &LinkConfig::signal_power,
                               "The mean power of the transmitter's samples during a frame.")
        .def_property_readonly("max_packet_bytes", &LinkConfig::max_packet_bytes)
        .def_property_readonly(
            "data_cells",
            [](const LinkConfig& config) { return to_array(config.pilot_layout()->data_cells()); },
            "The cells of each symbol that carry data.");
}

} // namespace gr::ngma::bindings

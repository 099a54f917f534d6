// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "settings.h"

#include "dsp/estimate/pilot_layout.h"
#include "dsp/rsma/planner.h"

#include <map>
#include <ranges>
#include <variant>

namespace gr::ngma::bindings {
namespace {

using Member =
    std::variant<std::string LinkSettings::*, int LinkSettings::*, double LinkSettings::*,
                 Codebook LinkSettings::*, std::optional<int> LinkSettings::*,
                 std::optional<double> LinkSettings::*, Matrix LinkSettings::*,
                 std::variant<std::string, Matrix> LinkSettings::*>;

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
        {"quadrature_delay", &LinkSettings::quadrature_delay},
        {"subsymbols", &LinkSettings::subsymbols},
        {"gfdm_rolloff", &LinkSettings::gfdm_rolloff},
        {"prototype", &LinkSettings::prototype},
        {"hybrid_snr_db", &LinkSettings::hybrid_snr_db},
        {"users", &LinkSettings::users},
        {"c1_prime", &LinkSettings::c1_prime},
        {"guard", &LinkSettings::guard},
        {"pilot_db", &LinkSettings::pilot_db},
        {"pilot_layout", &LinkSettings::pilot_layout},
        {"common_modulation", &LinkSettings::common_modulation},
        {"common_load", &LinkSettings::common_load},
        {"power_ratio_db", &LinkSettings::power_ratio_db},
        {"common_rate", &LinkSettings::common_rate},
        {"private_rate", &LinkSettings::private_rate},
        {"common_share", &LinkSettings::common_share},
        {"plan_snr_db", &LinkSettings::plan_snr_db},
        {"port_channel", &LinkSettings::port_channel},
        {"precoders", &LinkSettings::precoders},
        {"port", &LinkSettings::port},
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

LinkConfig make_link(const py::kwargs& given)
{
    const py::object access = given.attr("get")("access");
    LinkSettings settings = py::isinstance<py::str>(access)
                                ? LinkSettings::defaults_for(access.cast<std::string>())
                                : LinkSettings();
    for (const auto& entry : given) {
        const auto name = entry.first.cast<std::string>();
        if (!members().contains(name)) {
            refuse_choice("the link setting", name, std::views::keys(members()));
        }
        if (!entry.second.is_none()) {
            std::visit([&](auto member) { assign(settings.*member, name, entry.second); },
                       members().at(name));
        }
    }
    LinkConfig config(settings);
    warn(config.warning(), 2);
    return config;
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
    py::class_<LinkConfig>(module, "LinkConfig", "The kernels' side of ngma.LinkConfig.")
        .def(py::init(&make_link))
        .def("__repr__",
             [](const LinkConfig& config) {
                 return text("<", config.settings().waveform, ", ", config.settings().access, ">");
             })
        .def_property_readonly("settings", &settings_of)
        .def_property_readonly("users", &LinkConfig::users)
        .def_property_readonly("transmitters", &LinkConfig::transmitters, "1, but for an uplink.")
        .def_property_readonly("ports", &LinkConfig::ports, "1, but for precoded RSMA.")
        .def_property_readonly(
            "plan",
            [](const LinkConfig& config) {
                return config.is_rsma() ? std::optional(*config.rsma_plan()) : std::nullopt;
            },
            "What the planner chose for an RSMA link; None for others.")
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
        .def_property_readonly(
            "max_doppler_hz", &LinkConfig::max_doppler_hz,
            "The largest Doppler shift to either side that the link is good for.")
        .def_property_readonly("max_delay_s", &LinkConfig::max_delay_s,
                               "The longest delay of a path after the first that it covers.")
        .def_property_readonly("max_packet_bytes", &LinkConfig::max_packet_bytes)
        .def_property_readonly(
            "data_cells",
            [](const LinkConfig& config) { return to_array(config.pilot_layout()->data_cells()); },
            "The cells of each symbol that carry data.");
}

} // namespace gr::ngma::bindings

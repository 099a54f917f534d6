// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "settings.h"

#include "dsp/channel/channel.h"
#include "dsp/channel/channel_settings.h"
#include "dsp/channel/profiles.h"

namespace gr::ngma::bindings {
namespace {

std::vector<Path> paths_from(py::handle value)
{
    using Fading = std::tuple<double, std::complex<double>>;
    using Ray = std::tuple<double, std::complex<double>, std::optional<double>>;
    constexpr auto allowed = "(delay_s, gain) to fade, or (delay_s, gain, doppler_hz) for a ray";
    std::vector<Path> paths;
    for (const py::object& path : setting_as<std::vector<py::object>>("paths", value, "a list")) {
        if (py::len_hint(path) == 2) {
            const auto [delay, gain] = setting_as<Fading>("a path", path, allowed);
            paths.push_back({delay, gain, std::nullopt});
        } else {
            const auto [delay, gain, doppler] = setting_as<Ray>("a path", path, allowed);
            paths.push_back({delay, gain, doppler});
        }
    }
    return paths;
}

//! A recording at one sample rate, ready to be added.
struct Interference {
    std::shared_ptr<const Samples> samples;
};

py::object prepared(const char* function, const py::args& arguments)
{
    return py::module_::import("gnuradio.ngma.channel._inputs").attr(function)(*arguments);
}

std::function<void(ChannelSettings&)> one_change(const std::string& name, py::handle value,
                                                 double sample_rate)
{
    const auto all = declared_channel_settings();
    const auto declared = std::ranges::find(all, name, &ChannelSetting::name);
    if (declared == all.end()) {
        refuse_choice("the channel setting", name, names_in(all));
    }
    if (declared->names != nullptr) {
        return [name, choice = setting_as<std::string>(name, value, "a name")](
                   ChannelSettings& settings) { settings.set_name(name, choice); };
    }
    if (name == "response") {
        const auto response = prepared("as_response", py::make_tuple(value))
                                  .cast<std::shared_ptr<MeasuredResponse>>();
        return [response](ChannelSettings& settings) { settings.response = response; };
    }
    if (name == "interference") {
        const auto found = prepared("as_interference", py::make_tuple(value, sample_rate));
        const auto samples = found.is_none() ? nullptr : found.cast<Interference>().samples;
        return [samples](ChannelSettings& settings) { settings.interference = samples; };
    }
    if (name == "antenna_gains") {
        return [gains = setting_as<std::vector<std::complex<double>>>(
                    name, value, "a list of numbers")](ChannelSettings& settings) {
            settings.antenna_gains = gains;
        };
    }
    if (name == "paths") {
        return [paths = paths_from(value)](ChannelSettings& settings) { settings.paths = paths; };
    }
    if (name == "seed") {
        const auto seed =
            setting_as<std::uint64_t>(name, value, "a whole number from 0 to 2^64 - 1");
        return [seed](ChannelSettings& settings) { settings.seed = seed; };
    }
    return [name, number = setting_as<double>(name, value, "a number")](ChannelSettings& settings) {
        settings.number(name) = number;
    };
}

py::list to_list(const std::vector<Path>& paths)
{
    py::list list;
    for (const Path& path : paths) {
        list.append(py::make_tuple(path.delay_s, path.gain, path.doppler_hz));
    }
    return list;
}

Array<Sample> taps(Guarded<Channel>& channel, const Array<double>& ahead)
{
    Samples values;
    const Shape shape = channel.use([&](const Channel& kernel) {
        const int paths = kernel.antennas() * kernel.ports();
        const int size = paths * kernel.tap_count();
        values.resize(ahead.size() * size);
        for (py::ssize_t i = 0; i < ahead.size(); ++i) {
            kernel.taps(items(ahead)[i], nth(std::span(values), i, size));
        }
        return paths > 1 ? Shape{kernel.antennas(), kernel.ports(), kernel.tap_count()}
                         : Shape{size};
    });
    return to_array(values, joined(shape_of(ahead), shape));
}

Array<Sample> process(Guarded<Channel>& channel, const Array<Sample>& samples)
{
    const auto in = rows_of("samples", samples, channel.use(std::mem_fn(&Channel::ports)));
    std::vector<Samples> rows(channel.fixed().antennas());
    channel.use([&](Channel& kernel) { kernel.process(in, rows); });
    Array<Sample> out(joined(axis_unless_one(std::ssize(rows)), {std::ssize(rows[0])}));
    for (std::size_t antenna = 0; antenna < rows.size(); ++antenna) {
        std::ranges::copy(rows[antenna], nth(writable(out), antenna, rows[0].size()).begin());
    }
    return out;
}

// For each seed, the delay_s, gain and doppler_hz of each ray of the random model.
py::tuple draw_rays(Guarded<Channel>& channel, const Array<std::uint64_t>& seeds)
{
    ChannelSettings settings = channel.use(std::mem_fn(&Channel::settings));
    std::vector<double> delays;
    Samples gains;
    std::vector<double> shifts;
    for (const std::uint64_t seed : items(seeds)) {
        settings.seed = seed;
        for (const Path& path : paths_of(settings)) {
            delays.push_back(path.delay_s);
            gains.emplace_back(path.gain);
            shifts.push_back(path.doppler_hz.value_or(0));
        }
    }
    const Shape shape = joined(shape_of(seeds), {std::ssize(paths_of(settings))});
    return py::make_tuple(to_array(delays, shape), to_array(gains, shape), to_array(shifts, shape));
}

py::list describe_channel_settings()
{
    using Kind = ChannelSetting::Kind;
    constexpr std::array types{"object", "number", "name"};
    py::list all;
    for (const ChannelSetting& own : declared_channel_settings()) {
        const bool is_number = std::holds_alternative<double ChannelSettings::*>(own.place);
        all.append(py::dict(
            "name"_a = own.name, "label"_a = own.label, "part"_a = own.part, "flag"_a = own.flag,
            "type"_a = own.kind == Kind::whole ? "whole" : types[own.place.index()],
            "help"_a = own.help, "names"_a = own.names != nullptr ? own.names() : Names(),
            "range"_a =
                is_number ? std::optional(std::pair(own.range.low, own.range.high)) : std::nullopt,
            "is_of_nyquist"_a = own.kind == Kind::of_nyquist, "after"_a = own.after));
    }
    return all;
}

void bind_inputs(py::module_& module)
{
    py::class_<MeasuredResponse, std::shared_ptr<MeasuredResponse>>(
        module, "MeasuredResponse", "The kernels' side of ngma.MeasuredChannel.")
        .def(py::init([](const Array<Sample>& taps, double snapshot_rate_hz, double tap_rate_hz,
                         int lead, double max_doppler_hz) {
                 return MeasuredResponse{{items(taps).begin(), items(taps).end()},
                                         static_cast<int>(taps.shape(1)),
                                         snapshot_rate_hz,
                                         tap_rate_hz,
                                         lead,
                                         max_doppler_hz};
             }),
             "taps"_a, "snapshot_rate_hz"_a, "tap_rate_hz"_a, "lead"_a, "max_doppler_hz"_a)
        .def_property_readonly(
            "taps",
            [](const MeasuredResponse& own) {
                return to_array(own.taps, {std::ssize(own.taps) / own.tap_count, own.tap_count});
            })
        .def_readonly("snapshot_rate_hz", &MeasuredResponse::snapshot_rate_hz)
        .def_readonly("tap_rate_hz", &MeasuredResponse::tap_rate_hz)
        .def_readonly("lead", &MeasuredResponse::lead)
        .def_readonly("max_doppler_hz", &MeasuredResponse::max_doppler_hz);

    py::class_<Interference>(module, "Interference", "Samples at a channel's rate and unit power.")
        .def(py::init([](const Array<Sample>& samples) {
                 const auto all = items(samples);
                 return Interference{std::make_shared<Samples>(all.begin(), all.end())};
             }),
             "samples"_a)
        .def_property_readonly("samples",
                               [](const Interference& own) { return to_array(*own.samples); });
}

} // namespace

std::function<void(ChannelSettings&)> channel_changes(const py::dict& changes, double sample_rate)
{
    if (changes.contains("sample_rate")) {
        sample_rate = setting_as<double>("sample_rate", changes["sample_rate"], "a number");
    }
    std::vector<std::function<void(ChannelSettings&)>> steps;
    for (const auto& [name, value] : changes) {
        steps.push_back(one_change(name.cast<std::string>(), value, sample_rate));
    }
    return [steps](ChannelSettings& settings) {
        for (const auto& step : steps) {
            step(settings);
        }
    };
}

ChannelSettings make_channel_settings(const std::string& model, const LinkConfig* link,
                                      const py::dict& changes)
{
    ChannelSettings settings;
    settings.set_name("model", model);
    if (link != nullptr) {
        settings.match(*link);
    }
    channel_changes(changes, settings.sample_rate)(settings);
    return settings;
}

void warn_of_idle_settings(const ChannelSettings& settings)
{
    for (const std::string& remark : idle_settings(settings)) {
        warn(remark);
    }
}

py::dict to_dict(ChannelSettings settings)
{
    py::dict result("paths"_a = to_list(settings.paths), "seed"_a = settings.seed,
                    "antenna_gains"_a = settings.antenna_gains,
                    "response"_a = std::const_pointer_cast<MeasuredResponse>(settings.response),
                    "interference"_a = settings.interference
                                           ? std::optional(Interference{settings.interference})
                                           : std::nullopt);
    for (const ChannelSetting& setting : declared_channel_settings()) {
        std::visit(
            [&](const auto& place) {
                if constexpr (std::is_member_pointer_v<std::decay_t<decltype(place)>>) {
                    result[setting.name] = settings.*place;
                }
            },
            setting.place);
    }
    return result;
}

void bind_channel(py::module_& module)
{
    bind_inputs(module);
    module.def("declared_channel_settings", &describe_channel_settings);
    module.def("idle_channel_settings", [](const py::kwargs& settings) {
        return causes_of_idleness(make_channel_settings("awgn", nullptr, settings));
    });
    using Emulator = Guarded<Channel>;
    py::class_<Emulator>(module, "Channel",
                         "The channel emulator. Channel().settings lists the keywords with their\n"
                         "defaults, and docs/channel.md explains them. A link sets sample_rate,\n"
                         "samples_per_symbol, spacing_hz and signal_power to its own.")
        .def(py::init(
                 [](const std::string& model, const LinkConfig* link, const py::kwargs& settings) {
                     auto channel =
                         std::make_unique<Emulator>(make_channel_settings(model, link, settings));
                     warn_of_idle_settings(channel->fixed().settings());
                     return channel;
                 }),
             "model"_a = ChannelSettings().model, "config"_a = py::none())
        .def_property_readonly(
            "paths",
            [](Emulator& channel) {
                return to_list(paths_of(channel.use(std::mem_fn(&Channel::settings))));
            },
            "The paths in use, as (delay_s, gain, doppler_hz), with None for one that fades.\n"
            "A train or a measured response has none.")
        .def_static("models", &ChannelSettings::model_names, "The names of the built-in models.")
        .def_property_readonly(
            "latency", [](const Emulator&) { return Channel::latency; },
            "The samples by which a path of no delay arrives late.")
        .def_property_readonly(
            "settings",
            [](Emulator& channel) { return to_dict(channel.use(std::mem_fn(&Channel::settings))); },
            "Every setting, as the constructor takes it.")
        .def_property_readonly(
            "noise_power",
            [](Emulator& channel) { return channel.use(std::mem_fn(&Channel::noise_power)); },
            "The variance of the noise on each sample.")
        .def(
            "update",
            [](Emulator& channel, const py::kwargs& changes) {
                const double rate = channel.use(std::mem_fn(&Channel::settings)).sample_rate;
                channel.use([change = channel_changes(changes, rate)](Channel& kernel) {
                    ChannelSettings settings = kernel.settings();
                    change(settings);
                    kernel.configure(settings);
                });
                warn_of_idle_settings(channel.use(std::mem_fn(&Channel::settings)));
            },
            "Changes settings from the next sample on.")
        .def(
            "wait",
            [](Emulator& channel, double seconds) {
                channel.use([seconds](Channel& kernel) { kernel.wait(seconds); });
            },
            "seconds"_a, "Lets time pass without samples: paths, carrier and interference move on.")
        .def_property_readonly("_extent",
                               [](Emulator& channel) {
                                   const auto own = channel.use(std::mem_fn(&Channel::extent));
                                   return py::make_tuple(own.first_delay_s, own.last_delay_s,
                                                         own.doppler_hz, own.period_s);
                               })
        .def_property_readonly("_mixing",
                               [](Emulator& channel) {
                                   const AntennaMixing own(
                                       channel.use(std::mem_fn(&Channel::settings)));
                                   return py::make_tuple(own.at_antennas, own.turns, own.at_ports);
                               })
        .def("_draw_rays", &draw_rays, "seeds"_a)
        .def("process", &process, "samples"_a,
             "The next samples: (ports, t) in and (antennas, t) out, without an axis that has one\n"
             "row. A clock offset changes their number.")
        .def("taps", &taps, "ahead"_a,
             "The true taps (..., delays) of the outputs that are `ahead` (...) samples from now.\n"
             "With several antennas or ports, they are (..., antennas, ports, delays).");
}

} // namespace gr::ngma::bindings

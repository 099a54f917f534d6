// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "settings.h"

#include "dsp/channel/channel.h"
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

std::string model_named(const std::string& name)
{
    return canonical("the channel model", name, ChannelSettings::model_names());
}

std::function<void(ChannelSettings&)> one_change(const std::string& name, py::handle value)
{
    std::vector<std::string> names = ChannelSettings::number_names();
    names.insert(names.begin(), {"model", "paths", "seed"});
    if (std::ranges::find(names, name) == names.end()) {
        refuse_choice("the channel setting", name, names);
    }
    if (name == "model") {
        return [model = model_named(setting_as<std::string>(name, value, "a name"))](
                   ChannelSettings& settings) { settings.model = model; };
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
    const int count = channel.use([&](const Channel& kernel) {
        values.resize(ahead.size() * kernel.tap_count());
        for (py::ssize_t i = 0; i < ahead.size(); ++i) {
            kernel.taps(items(ahead)[i], nth(std::span(values), i, kernel.tap_count()));
        }
        return kernel.tap_count();
    });
    return to_array(values, joined(shape_of(ahead), {count}));
}

Array<Sample> process(Guarded<Channel>& channel, const Array<Sample>& samples)
{
    Samples out;
    const auto in = stream_items("samples", samples);
    channel.use([&](Channel& kernel) { kernel.process(in, out); });
    return to_array(out);
}

} // namespace

std::function<void(ChannelSettings&)> channel_changes(const py::dict& changes)
{
    std::vector<std::function<void(ChannelSettings&)>> steps;
    for (const auto& [name, value] : changes) {
        steps.push_back(one_change(name.cast<std::string>(), value));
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
    settings.model = model_named(model);
    if (link != nullptr) {
        settings.match(*link);
    }
    channel_changes(changes)(settings);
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
    py::dict result("model"_a = settings.model, "paths"_a = to_list(settings.paths),
                    "seed"_a = settings.seed);
    for (const std::string& name : ChannelSettings::number_names()) {
        result[name.c_str()] = settings.number(name);
    }
    return result;
}

void bind_channel(py::module_& module)
{
    using Emulator = Guarded<Channel>;
    py::class_<Emulator>(module, "Channel",
                         "The channel emulator. Channel().settings lists the keywords with their\n"
                         "defaults, and docs/channel.md explains them. A link sets sample_rate,\n"
                         "samples_per_symbol and signal_power to its own.")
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
            "The paths in use, as (delay_s, gain, doppler_hz), with None for one that fades.")
        .def_static("models", &ChannelSettings::model_names)
        .def_property_readonly(
            "latency", [](const Emulator&) { return Channel::latency; },
            "The samples by which a path of no delay arrives late.")
        .def_property_readonly(
            "settings",
            [](Emulator& channel) { return to_dict(channel.use(std::mem_fn(&Channel::settings))); })
        .def_property_readonly(
            "noise_power",
            [](Emulator& channel) { return channel.use(std::mem_fn(&Channel::noise_power)); },
            "The variance of the noise on each sample.")
        .def(
            "update",
            [](Emulator& channel, const py::kwargs& changes) {
                channel.use([change = channel_changes(changes)](Channel& kernel) {
                    ChannelSettings settings = kernel.settings();
                    change(settings);
                    kernel.configure(settings);
                });
                warn_of_idle_settings(channel.use(std::mem_fn(&Channel::settings)));
            },
            "Changes settings from the next sample on.")
        .def("process", &process, "samples"_a,
             "The next samples of one stream. A clock offset changes their number.")
        .def("taps", &taps, "ahead"_a,
             "The true taps (..., delays) of the outputs that are `ahead` (...) samples from now.");
}

} // namespace gr::ngma::bindings

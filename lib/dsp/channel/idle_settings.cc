// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/channel_settings.h"
#include "dsp/channel/profiles.h"
#include "dsp/channel/train.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

const char* why_no_doppler(const ChannelSettings& settings)
{
    if (settings.response) {
        return "the response has its own";
    }
    return settings.paths.empty() ? "AWGN has no Doppler; a model such as eva has"
                                  : "each of the paths is a ray with its own shift";
}

} // namespace

std::vector<std::string> idle_settings(const ChannelSettings& settings)
{
    ChannelSettings given = settings;
    ChannelSettings defaults;
    std::vector<std::string> remarks;
    const auto remark = [&](const char* name, const auto& value, const char* cause) {
        remarks.push_back(text(name, " is ", value, ", but has no effect: ", cause));
    };
    const auto unless = [&](bool is_used, std::initializer_list<const char*> names,
                            const char* cause) {
        for (const char* name : names) {
            if (!is_used && given.number(name) != defaults.number(name)) {
                remark(name, given.number(name), cause);
            }
        }
    };

    const bool has_model = settings.paths.empty() && !settings.response;
    const bool is_random = has_model && settings.model == "random";
    const std::vector<Path> paths = paths_of(settings);
    const bool fades =
        is_random || std::ranges::any_of(paths, [](const Path& path) { return !path.doppler_hz; });
    unless(fades || is_train(settings), {"doppler_hz"}, why_no_doppler(settings));
    unless(has_model && scales_with_delay_spread(settings.model), {"delay_spread_s"},
           "it scales only the TDL models that have no spread in their name");
    unless(is_random || (has_model && settings.model == "equal"), {"path_count"},
           "it is for the models equal and random");
    unless(is_random, {"longest_path_s"}, "it is for the model random");
    unless(is_train(settings), {"speed_m_s", "mast_spacing_m", "mast_distance_m"},
           "it is for the train models");
    unless(settings.amplifier_backoff_db < ChannelSettings::infinity, {"amplifier_smoothness"},
           "there is no amplifier_backoff_db");
    unless(settings.interference != nullptr, {"interference_dbc", "interference_offset_hz"},
           "there is no interference");
    unless(settings.converter_bits > 0, {"converter_backoff_db"}, "converter_bits is 0");

    if (!fades && settings.doppler_spectrum != defaults.doppler_spectrum) {
        remark("doppler_spectrum", settings.doppler_spectrum, "no path fades");
    }
    unless(settings.interference && settings.antennas > 1, {"interference_angle_deg"},
           "it is for interference at several antennas");
    if (settings.antennas * settings.ports == 1 && settings.correlation != defaults.correlation) {
        remark("correlation", settings.correlation, "there is one antenna and one port");
    }
    if (paths.empty() && settings.grid != defaults.grid) {
        remark("grid", settings.grid, "this channel has no fixed paths to round");
    }
    if (!has_model && settings.model != defaults.model && settings.model != "leo") {
        remark("model", settings.model,
               settings.response ? "the response takes its place" : "the paths take its place");
    }
    return remarks;
}

} // namespace gr::ngma

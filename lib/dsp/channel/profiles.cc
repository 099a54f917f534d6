// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/profiles.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

struct Profile {
    std::string name;
    bool scalable; // Delays are multiples of the delay spread, else nanoseconds.
    std::optional<double> direct_doppler; // Makes the first path a ray, at this share of the most.
    std::vector<double> delays;
    std::vector<double> powers_db;
};

// EPA, EVA and ETU: 3GPP TS 36.104, annex B.2. TDL: 3GPP TR 38.901, tables 7.7.2-1 to 7.7.2-5.
const std::vector<Profile>& profiles()
{
    // clang-format off
    static const std::vector<Profile> all{
        {"awgn", false, 0.0, {0}, {0}},
        {"epa", false, {},
         {0, 30, 70, 90, 110, 190, 410},
         {0, -1, -2, -3, -8, -17.2, -20.8}},
        {"eva", false, {},
         {0, 30, 150, 310, 370, 710, 1090, 1730, 2510},
         {0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9}},
        {"etu", false, {},
         {0, 50, 120, 200, 230, 500, 1600, 2300, 5000},
         {-1, -1, -1, 0, 0, 0, -3, -5, -7}},
        {"tdl-a", true, {},
         {0, 0.3819, 0.4025, 0.5868, 0.4610, 0.5375, 0.6708, 0.5750, 0.7618, 1.5375, 1.8978, 2.2242,
          2.1718, 2.4942, 2.5119, 3.0582, 4.0810, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043, 9.6586},
         {-13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7,
          -12.4, -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7}},
        {"tdl-b", true, {},
         {0, 0.1072, 0.2155, 0.2095, 0.2870, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697, 0.5700, 0.5283,
          1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219, 3.6187, 4.1067, 4.2790, 4.7834},
         {0, -2.2, -4, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3, -8.9, -9,
          -4.8, -5.7, -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3}},
        {"tdl-c", true, {},
         {0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.6560, 0.6584, 0.7935, 0.8213, 0.9336,
          1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374, 7.0427,
          8.6523},
         {-4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1,
          -5.1, -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8}},
        {"tdl-d", true, 0.7,
         {0, 0, 0.035, 0.612, 1.363, 1.405, 1.804, 2.596, 1.775, 4.042, 7.937, 9.424, 9.708,
          12.525},
         {-0.2, -13.5, -18.8, -21, -22.8, -17.9, -20.1, -21.9, -22.9, -27.8, -23.6, -24.8, -30,
          -27.7}},
        {"tdl-e", true, 0.7,
         {0, 0, 0.5133, 0.5440, 0.5630, 0.5440, 0.7112, 1.9092, 1.9293, 1.9589, 2.6426, 3.7136,
          5.4524, 12.0034, 20.6519},
         {-0.03, -22.03, -15.8, -18.1, -19.8, -22.9, -22.4, -18.6, -20.8, -22.6, -22.3, -25.6,
          -20.2, -29.8, -29.2}},
        {"leo", false, 0.0, {0, 0, 500}, {0, -10, -23}},
    };
    // clang-format on
    return all;
}

const Profile& profile_of(const ChannelSettings& settings)
{
    return profiles()[choose("the channel model", settings.model, ChannelSettings::model_names())];
}

std::vector<Path> model_paths(const ChannelSettings& settings)
{
    const Profile& profile = profile_of(settings);
    std::vector<Path> paths(profile.delays.size());
    for (std::size_t i = 0; i < paths.size(); ++i) {
        paths[i].delay_s = profile.delays[i] * (profile.scalable ? settings.delay_spread_s : 1e-9);
        paths[i].gain = std::sqrt(from_db(profile.powers_db[i]));
    }
    if (profile.direct_doppler) {
        paths[0].doppler_hz = *profile.direct_doppler * settings.doppler_hz;
    }
    return paths;
}

} // namespace

std::vector<std::string> ChannelSettings::model_names()
{
    std::vector<std::string> names;
    for (const Profile& profile : profiles()) {
        names.push_back(profile.name);
    }
    return names;
}

std::vector<Path> paths_of(const ChannelSettings& settings)
{
    constexpr std::size_t max_paths = 256;
    std::vector<Path> paths = model_paths(settings);
    if (checked("the number of paths", settings.paths.size(), 0, max_paths) > 0) {
        paths = settings.paths;
    }
    double power = 0;
    for (const Path& path : paths) {
        power += std::norm(path.gain);
    }
    checked("the paths' total power", power, 1e-30, 1e30);
    for (Path& path : paths) {
        path.gain /= std::sqrt(power);
    }
    return paths;
}

std::vector<std::string> idle_settings(const ChannelSettings& settings)
{
    const ChannelSettings defaults;
    const Profile& profile = profile_of(settings);
    const bool has_paths = !settings.paths.empty();
    const bool fades =
        std::ranges::any_of(paths_of(settings), [](const Path& path) { return !path.doppler_hz; });
    std::vector<std::string> remarks;
    if (settings.doppler_hz != defaults.doppler_hz && !fades) {
        remarks.push_back(text("doppler_hz is ", settings.doppler_hz, ", but has no effect: ",
                               has_paths ? "each of the paths is a ray with its own shift"
                                         : "AWGN has no Doppler; a model such as eva has"));
    }
    if (settings.delay_spread_s != defaults.delay_spread_s && (has_paths || !profile.scalable)) {
        remarks.push_back(text("delay_spread_s is ", settings.delay_spread_s,
                               ", but has no effect: it scales only the TDL models"));
    }
    if (has_paths && profile.name != defaults.model && profile.name != "leo") {
        remarks.push_back(
            text("model is ", profile.name, ", but has no effect: the paths take its place"));
    }
    return remarks;
}

double model_offset_hz(const ChannelSettings& settings, double time_s)
{
    // A satellite 600 km up at 2 GHz: the largest shift and the fastest drift of a pass, together.
    constexpr double rising_hz = 48e3;
    constexpr double drift_hz_per_s = 544;
    return same_name(settings.model, "leo")
               ? rising_hz - std::fmod(drift_hz_per_s * time_s, 2 * rising_hz)
               : 0.0;
}

} // namespace gr::ngma

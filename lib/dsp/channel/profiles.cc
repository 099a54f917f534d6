// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/profiles.h"

#include "dsp/channel/delay_lines.h"
#include "dsp/channel/random.h"
#include "dsp/channel/train.h"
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
// NTN-TDL: 3GPP TR 38.811, section 6.9.2. TDL-A30 to TDL-C300: 3GPP TS 38.104, annex G.2.1.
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
        {"ntn-tdl-a", true, {}, {0, 1.0811, 2.8416}, {0, -4.675, -6.482}},
        {"ntn-tdl-b", true, {}, {0, 0.7249, 0.7410, 5.7392}, {0, -1.973, -4.332, -11.914}},
        {"ntn-tdl-c", true, 0.7, {0, 0, 14.8124}, {-0.394, -10.618, -23.373}},
        {"ntn-tdl-d", true, 0.7, {0, 0, 0.5596, 7.3340}, {-0.284, -11.991, -9.887, -16.771}},
        {"tdl-a30", false, {},
         {0, 10, 15, 20, 25, 50, 65, 75, 105, 135, 150, 290},
         {-15.5, 0, -5.1, -5.1, -9.6, -8.2, -13.1, -11.5, -11, -16.2, -16.6, -26.2}},
        {"tdl-b100", false, {},
         {0, 10, 20, 30, 35, 45, 55, 120, 170, 245, 330, 480},
         {0, -2.2, -0.6, -0.6, -0.3, -1.2, -5.9, -2.2, -0.8, -6.3, -7.5, -7.1}},
        {"tdl-c300", false, {},
         {0, 65, 70, 190, 195, 200, 240, 325, 520, 1045, 1510, 2595},
         {-6.9, 0, -7.7, -2.5, -2.4, -9.9, -8, -6.6, -7.1, -13, -14.2, -16}},
        // These have no table.
        {"equal", false, {}, {}, {}},
        {"random", false, {}, {}, {}},
        {"train", false, {}, {}, {}},
        {"train-sfn", false, {}, {}, {}},
    };
    // clang-format on
    return all;
}

const Profile& profile_of(const std::string& model)
{
    return *std::ranges::find(profiles(), model, &Profile::name);
}

double symbol_rate(const ChannelSettings& settings)
{
    return settings.sample_rate / settings.samples_per_symbol;
}

bool has_delay_grid(const ChannelSettings& settings)
{
    return settings.grid == "delay" || settings.grid == "both";
}

double on_doppler_grid(const ChannelSettings& settings, double shift_hz)
{
    const bool has_grid = settings.grid == "doppler" || settings.grid == "both";
    return has_grid ? std::nearbyint(shift_hz / settings.spacing_hz) * settings.spacing_hz
                    : shift_hz;
}

std::vector<Path> tabled_paths(const ChannelSettings& settings)
{
    const Profile& profile = profile_of(settings.model);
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

std::vector<Path> equal_paths(const ChannelSettings& settings)
{
    std::vector<Path> paths(static_cast<std::size_t>(settings.path_count));
    for (int i = 0; i < count_of(paths); ++i) {
        paths[i].delay_s = i / symbol_rate(settings);
    }
    return paths;
}

// Rays with Gaussian gains. The first has no delay. On a grid, no two share a delay while another
// is free.
std::vector<Path> random_paths(const ChannelSettings& settings)
{
    Random random(settings.seed, Random::Stream::paths);
    const auto count = static_cast<int>(settings.path_count);
    const auto last =
        static_cast<int>(checked("longest_path_s", settings.longest_path_s, 0.0,
                                 DelayLines::max_delay_samples / settings.sample_rate) *
                             symbol_rate(settings) +
                         1e-6);
    std::vector<int> free;
    std::vector<Path> paths(count);
    for (int i = 0; i < count; ++i) {
        const double share = random.uniform();
        if (i > 0 && has_delay_grid(settings) && last > 0) {
            if (free.empty()) {
                free.resize(last);
                std::iota(free.begin(), free.end(), 1);
            }
            const auto chosen = free.begin() + static_cast<int>(share * count_of(free));
            paths[i].delay_s = *chosen / symbol_rate(settings);
            free.erase(chosen);
        } else if (i > 0 && !has_delay_grid(settings)) {
            paths[i].delay_s = share * settings.longest_path_s;
        }
        paths[i].gain = random.gaussian() / std::sqrt(count);
        paths[i].doppler_hz = doppler_shift_hz(settings, random.uniform(), i, count);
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
    std::vector<Path> paths = settings.paths;
    if (checked("the number of paths", count_of(paths), 0, max_paths) == 0) {
        if (settings.response || is_train(settings)) {
            return {};
        }
        if (settings.model == "random") {
            return random_paths(settings);
        }
        paths = settings.model == "equal" ? equal_paths(settings) : tabled_paths(settings);
    }
    double power = 0;
    for (const Path& path : paths) {
        power += std::norm(path.gain);
    }
    checked("the paths' total power", power, 1e-30, 1e30);
    for (Path& path : paths) {
        path.gain /= std::sqrt(power);
        if (has_delay_grid(settings)) {
            path.delay_s =
                std::nearbyint(path.delay_s * symbol_rate(settings)) / symbol_rate(settings);
        }
        if (path.doppler_hz) {
            path.doppler_hz = on_doppler_grid(settings, *path.doppler_hz);
        }
    }
    return paths;
}

double doppler_shift_hz(const ChannelSettings& settings, double quantile, int path, int paths)
{
    double share = std::cos(pi * quantile);
    if (settings.doppler_spectrum == "uniform") {
        share = 1 - 2 * quantile;
    } else if (settings.doppler_spectrum == "fixed") {
        share = path / std::max(paths - 1.0, 1.0);
    }
    return on_doppler_grid(settings, share * settings.doppler_hz);
}

bool scales_with_delay_spread(const std::string& model) { return profile_of(model).scalable; }

double model_offset_hz(const ChannelSettings& settings, double time_s)
{
    // A satellite 600 km up at 2 GHz: the largest shift and the fastest drift of a pass, together.
    constexpr double rising_hz = 48e3;
    constexpr double drift_hz_per_s = 544;
    return settings.model == "leo" ? rising_hz - std::fmod(drift_hz_per_s * time_s, 2 * rising_hz)
                                   : 0.0;
}

} // namespace gr::ngma

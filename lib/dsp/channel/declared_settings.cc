// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/channel_settings.h"
#include "dsp/channel/profiles.h"
#include "dsp/channel/train.h"
#include "dsp/support/antenna_matrix.h"

#include <algorithm>
#include <array>

namespace gr::ngma {
namespace {

bool has_model(const ChannelSettings& own) { return own.paths.empty() && !own.response; }

bool has_model(const ChannelSettings& own, std::string_view model)
{
    return has_model(own) && own.model == model;
}

bool has_fading_paths(const ChannelSettings& own)
{
    return has_model(own)
               ? own.model != "awgn" && !is_train(own)
               : std::ranges::any_of(own.paths, [](const Path& path) { return !path.doppler_hz; });
}

const char* unless(bool is_used, const char* cause) { return is_used ? nullptr : cause; }

const char* unless_modelled(const ChannelSettings& own)
{
    // A satellite's carrier drifts over any paths.
    return unless(has_model(own) || own.model == "leo",
                  own.response ? "the response takes its place" : "the paths take its place");
}

const char* unless_moving(const ChannelSettings& own)
{
    if (own.response) {
        return "the response has its own";
    }
    return unless(has_fading_paths(own) || is_train(own),
                  own.paths.empty() ? "AWGN has no Doppler; a model such as eva has"
                                    : "each of the paths is a ray with its own shift");
}

const char* unless_fading(const ChannelSettings& own)
{
    return has_fading_paths(own) ? unless(own.doppler_hz > 0, "doppler_hz is 0") : "no path fades";
}

const char* unless_roundable(const ChannelSettings& own)
{
    const bool is_whole =
        has_model(own, "awgn") || (has_model(own, "equal") && own.doppler_hz == 0);
    return is_whole && own.delay_s == 0 ? "this channel's paths lie on every grid"
                                        : unless(!own.response && !is_train(own),
                                                 "this channel has no fixed paths to round");
}

const char* unless_scaled(const ChannelSettings& own)
{
    return unless(has_model(own) && scales_with_delay_spread(own.model),
                  "it scales only the TDL models that have no spread in their name");
}

const char* unless_counted(const ChannelSettings& own)
{
    return unless(has_model(own, "equal") || has_model(own, "random"),
                  "it is for the models equal and random");
}

const char* unless_random(const ChannelSettings& own)
{
    return unless(has_model(own, "random"), "it is for the model random");
}

const char* unless_a_train(const ChannelSettings& own)
{
    return unless(is_train(own), "it is for the train models");
}

const char* unless_several_antennas(const ChannelSettings& own)
{
    return unless(own.antennas > 1, "there is one antenna");
}

const char* unless_several_links(const ChannelSettings& own)
{
    return unless(own.antennas * own.ports > 1, "there is one antenna and one port");
}

constexpr double infinity = ChannelSettings::infinity;
constexpr auto whole = ChannelSetting::Kind::whole;
constexpr auto of_nyquist = ChannelSetting::Kind::of_nyquist;

// The sample rate comes first, since other ranges depend on it.
constexpr std::array channel_declarations{
    ChannelSetting{.name = "sample_rate",
                   .label = "Sample Rate",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::sample_rate,
                   .help = "The samples in a second",
                   .range = {1, 1e10}},
    ChannelSetting{.name = "samples_per_symbol",
                   .label = "Samples per Symbol",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::samples_per_symbol,
                   .help = "The sample rate over the symbol rate. The SNR counts the noise in a "
                           "band as wide as the symbol rate",
                   .range = {1, 1e4}},
    ChannelSetting{.name = "signal_power",
                   .label = "Signal Power",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::signal_power,
                   .help = "The input's mean power while it transmits",
                   .range = {1e-20, 1e20}},
    ChannelSetting{.name = "spacing_hz",
                   .label = "Subcarrier Spacing (Hz)",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::spacing_hz,
                   .help = "The step to which a grid rounds Doppler shifts",
                   .range = {1e-6, 1e10}},
    ChannelSetting{.name = "antennas",
                   .label = "Antennas",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::antennas,
                   .help = "The number of outputs",
                   .range = {1, max_antennas},
                   .kind = whole},
    ChannelSetting{.name = "ports",
                   .label = "Ports",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::ports,
                   .help = "The number of inputs. Each fades on its own at each antenna",
                   .range = {1, max_antennas},
                   .kind = whole},
    ChannelSetting{.name = "parallel",
                   .label = "Parallel",
                   .part = "signal",
                   .flag = "",
                   .place = &ChannelSettings::parallel,
                   .help = "1 if each port reaches only the antenna of its own number",
                   .range = {0, 1},
                   .kind = whole},
    ChannelSetting{.name = "model",
                   .label = "Model",
                   .part = "paths",
                   .flag = "--channel NAME",
                   .place = &ChannelSettings::model,
                   .help = "Which paths there are. AWGN has one path that does not change. The "
                           "others are 3GPP's fading profiles, a satellite with a drifting "
                           "carrier, equal or random paths, and a train that passes masts",
                   .names = ChannelSettings::model_names,
                   .why_idle = unless_modelled},
    ChannelSetting{
        .name = "paths",
        .label = "Own Paths",
        .part = "paths",
        .flag = "--path S,DB[,HZ]",
        .help = "Paths of your own, in place of the model's. Each is (delay_s, gain) to fade, or "
                "(delay_s, gain, doppler_hz) for one ray. They are scaled to a total power of 1"},
    ChannelSetting{.name = "delay_spread_s",
                   .label = "Delay Spread (s)",
                   .part = "paths",
                   .flag = "--delay-spread S",
                   .place = &ChannelSettings::delay_spread_s,
                   .help = "The rms delay spread to which the TDL models are scaled",
                   .range = {0, 1},
                   .why_idle = unless_scaled},
    ChannelSetting{.name = "doppler_hz",
                   .label = "Doppler (Hz)",
                   .part = "paths",
                   .flag = "--doppler HZ",
                   .place = &ChannelSettings::doppler_hz,
                   .help = "The largest Doppler shift, which is the speed over the wavelength. "
                           "1111 Hz is 300 km/h at 4 GHz",
                   .range = {0, 1},
                   .kind = of_nyquist,
                   .why_idle = unless_moving},
    ChannelSetting{
        .name = "response",
        .label = "Measured Response",
        .part = "paths",
        .flag = "--response FILE",
        .help = "A .npy, .npz or .mat file with a measured channel, to play in place of the model"},
    ChannelSetting{.name = "doppler_spectrum",
                   .label = "Doppler Spectrum",
                   .part = "paths",
                   .flag = "--doppler-spectrum NAME",
                   .place = &ChannelSettings::doppler_spectrum,
                   .help =
                       "How the shifts of fading paths are drawn. With classical, each is the "
                       "largest times the cosine of a random angle. With uniform, all are equally "
                       "likely. With fixed, they lie in even steps from 0 to the largest",
                   .names = [] { return Names{"classical", "uniform", "fixed"}; },
                   .why_idle = unless_fading},
    ChannelSetting{.name = "grid",
                   .label = "Grid",
                   .part = "paths",
                   .flag = "--grid NAME",
                   .place = &ChannelSettings::grid,
                   .help = "Rounds the paths' delays to symbol periods, or their Doppler shifts to "
                           "subcarrier spacings, or both",
                   .names = [] { return Names{"none", "delay", "doppler", "both"}; },
                   .why_idle = unless_roundable},
    ChannelSetting{.name = "path_count",
                   .label = "Path Count",
                   .part = "paths",
                   .flag = "--path-count N",
                   .place = &ChannelSettings::path_count,
                   .help = "The number of paths in the models equal and random",
                   .range = {1, max_paths},
                   .kind = whole,
                   .why_idle = unless_counted},
    ChannelSetting{.name = "longest_path_s",
                   .label = "Longest Path (s)",
                   .part = "paths",
                   .flag = "--longest-path S",
                   .place = &ChannelSettings::longest_path_s,
                   .help = "The largest delay in the model random",
                   .range = {0, 1e4},
                   .why_idle = unless_random},
    ChannelSetting{.name = "speed_m_s",
                   .label = "Speed (m/s)",
                   .part = "paths",
                   .flag = "--speed M/S",
                   .place = &ChannelSettings::speed_m_s,
                   .help = "How fast the train goes. The carrier's wavelength is taken to be this "
                           "over the largest Doppler shift",
                   .range = {0.1, 1e4},
                   .why_idle = unless_a_train},
    ChannelSetting{.name = "mast_spacing_m",
                   .label = "Mast Spacing (m)",
                   .part = "paths",
                   .flag = "--mast-spacing M",
                   .place = &ChannelSettings::mast_spacing_m,
                   .help = "The distance between two masts along the train's track",
                   .range = {1, 1e6},
                   .why_idle = unless_a_train},
    ChannelSetting{.name = "mast_distance_m",
                   .label = "Mast Distance (m)",
                   .part = "paths",
                   .flag = "--mast-distance M",
                   .place = &ChannelSettings::mast_distance_m,
                   .help = "The distance of the masts from the track",
                   .range = {0.1, 1e6},
                   .why_idle = unless_a_train},
    ChannelSetting{.name = "delay_s",
                   .label = "Common Delay (s)",
                   .part = "time",
                   .flag = "--channel-delay S",
                   .place = &ChannelSettings::delay_s,
                   .help = "A delay that is added to every path's",
                   .range = {0, 1e4}},
    ChannelSetting{.name = "start_s",
                   .label = "Start (s)",
                   .part = "time",
                   .flag = "--channel-start S",
                   .place = &ChannelSettings::start_s,
                   .help = "How far into a train's ride or a measured channel to start",
                   .range = {0, 1e9}},
    ChannelSetting{
        .name = "burst_gap_s",
        .label = "Burst Gap (s)",
        .part = "time",
        .flag = "--burst-gap S",
        .place = &ChannelSettings::burst_gap_s,
        .help =
            "Lets the channel move on by this time before each burst, as if there had been a pause",
        .range = {0, max_wait_s}},
    ChannelSetting{.name = "snr_db",
                   .label = "SNR (dB)",
                   .part = "noise",
                   .flag = "--snr DB",
                   .place = &ChannelSettings::snr_db,
                   .help = "The signal's mean power over the noise in a band as wide as the symbol "
                           "rate; inf for no noise",
                   .range = {-100, infinity}},
    ChannelSetting{.name = "seed",
                   .label = "Seed",
                   .part = "noise",
                   .flag = "--seed N",
                   .help = "The same seed gives the same fading and noise"},
    ChannelSetting{
        .name = "amplifier_backoff_db",
        .label = "Amplifier Back-off (dB)",
        .part = "amplifier",
        .flag = "--amplifier DB",
        .place = &ChannelSettings::amplifier_backoff_db,
        .help = "How far above the signal's mean power the transmitter's amplifier saturates; inf "
                "for a perfect one. The SNR is stated for the power before it",
        .range = {-40, infinity}},
    ChannelSetting{.name = "amplifier_smoothness",
                   .label = "Amplifier Smoothness",
                   .part = "amplifier",
                   .flag = "--amplifier-smoothness P",
                   .place = &ChannelSettings::amplifier_smoothness,
                   .help = "The exponent p of Rapp's amplifier model. A high one clips hard",
                   .range = {0.1, 100},
                   .after = "amplifier_backoff_db"},
    ChannelSetting{.name = "cfo_hz",
                   .label = "Carrier Offset (Hz)",
                   .part = "oscillator",
                   .flag = "--cfo HZ",
                   .place = &ChannelSettings::cfo_hz,
                   .help = "How far the signal's carrier lies above the receiver's",
                   .range = {-1, 1},
                   .kind = of_nyquist},
    ChannelSetting{.name = "clock_ppm",
                   .label = "Clock Offset (ppm)",
                   .part = "oscillator",
                   .flag = "--ppm PPM",
                   .place = &ChannelSettings::clock_ppm,
                   .help = "How much too fast the receiver samples, in parts per million",
                   .range = {-1e4, 1e4}},
    ChannelSetting{
        .name = "phase_noise_hz",
        .label = "Phase Noise (Hz)",
        .part = "oscillator",
        .flag = "--phase-noise HZ",
        .place = &ChannelSettings::phase_noise_hz,
        .help = "The 3 dB linewidth of the receiver's oscillator, whose phase takes a random walk",
        .range = {0, 1},
        .kind = of_nyquist},
    ChannelSetting{.name = "iq_gain_db",
                   .label = "IQ Gain (dB)",
                   .part = "mixer",
                   .flag = "--iq-gain DB",
                   .place = &ChannelSettings::iq_gain_db,
                   .help = "How far the gains of the receiver's I and Q differ",
                   .range = {-20, 20}},
    ChannelSetting{.name = "iq_phase_deg",
                   .label = "IQ Phase (deg)",
                   .part = "mixer",
                   .flag = "--iq-phase DEG",
                   .place = &ChannelSettings::iq_phase_deg,
                   .help = "How far the receiver's I and Q are from a right angle",
                   .range = {-90, 90}},
    ChannelSetting{.name = "dc_dbc",
                   .label = "DC (dBc)",
                   .part = "mixer",
                   .flag = "--dc DBC",
                   .place = &ChannelSettings::dc_dbc,
                   .help = "The power of a constant offset, over the signal's",
                   .range = {-infinity, 100}},
    ChannelSetting{.name = "interference",
                   .label = "Interference",
                   .part = "input",
                   .flag = "--interference FILE",
                   .help = "A recording to add, over and over. It is brought to the sample rate"},
    ChannelSetting{.name = "interference_dbc",
                   .label = "Interference Power (dBc)",
                   .part = "input",
                   .flag = "--interference-power DBC",
                   .place = &ChannelSettings::interference_dbc,
                   .help = "The recording's mean power over the signal's",
                   .range = {-infinity, 100},
                   .after = "interference"},
    ChannelSetting{.name = "interference_offset_hz",
                   .label = "Interference Offset (Hz)",
                   .part = "input",
                   .flag = "--interference-offset HZ",
                   .place = &ChannelSettings::interference_offset_hz,
                   .help = "Shifts the recording's frequency by this much",
                   .range = {-1, 1},
                   .kind = of_nyquist,
                   .after = "interference"},
    ChannelSetting{.name = "interference_angle_deg",
                   .label = "Interference Angle (deg)",
                   .part = "input",
                   .flag = "--interference-angle DEG",
                   .place = &ChannelSettings::interference_angle_deg,
                   .help = "The direction that the recording comes from. 0 is straight ahead of a "
                           "row of antennas half a wavelength apart",
                   .range = {-90, 90},
                   .after = "interference",
                   .why_idle = unless_several_antennas},
    ChannelSetting{.name = "converter_bits",
                   .label = "Converter Bits",
                   .part = "input",
                   .flag = "--converter-bits N",
                   .place = &ChannelSettings::converter_bits,
                   .help = "Rounds I and Q to this many bits, as an analogue-to-digital converter "
                           "does; 0 leaves them exact",
                   .range = {0, 24},
                   .kind = whole},
    ChannelSetting{.name = "converter_backoff_db",
                   .label = "Converter Back-off (dB)",
                   .part = "input",
                   .flag = "--converter-backoff DB",
                   .place = &ChannelSettings::converter_backoff_db,
                   .help = "How far above the mean power of signal, noise, interference and DC "
                           "that converter clips",
                   .range = {-20, 100},
                   .after = "converter_bits"},
    ChannelSetting{.name = "correlation",
                   .label = "Correlation",
                   .part = "antennas",
                   .flag = "--correlation NAME",
                   .place = &ChannelSettings::correlation,
                   .help = "How alike the fading is at different antennas and ports, as in 3GPP TS "
                           "36.104. With low, it is independent",
                   .names = [] { return Names{"low", "medium", "high"}; },
                   .why_idle = unless_several_links},
    ChannelSetting{
        .name = "antenna_gains",
        .label = "Antenna Gains",
        .part = "antennas",
        .flag = "--antenna-gains ROW",
        .help =
            "A complex gain for what reaches each antenna, such as 1 and 0.5j; 0 is a dead one"},
};

} // namespace

std::span<const ChannelSetting> declared_channel_settings() { return channel_declarations; }

} // namespace gr::ngma

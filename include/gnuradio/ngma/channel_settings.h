// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>

#include <limits>
#include <optional>

namespace gr::ngma {

//! One echo. With a Doppler shift of its own it is a single ray; without one it is Rayleigh
//! fading of mean power |gain|^2, with the channel's doppler_spectrum up to its doppler_hz.
struct Path {
    double delay_s = 0;
    std::complex<double> gain = 1;
    std::optional<double> doppler_hz;

    bool operator==(const Path&) const = default;
};

//! A channel as it was measured: snapshots of its taps, evenly spaced in time.
struct MeasuredResponse {
    Samples taps; //!< [snapshot][tap]
    int tap_count = 1;
    double snapshot_rate_hz = 1;
    double tap_rate_hz = 1;    //!< One over the taps' spacing in delay.
    int lead = 0;              //!< How many taps come before a delay of zero.
    double max_doppler_hz = 0; //!< What a link needs to cover; the emulator does not use it.
};

//! What the channel emulator does. docs/channel.md defines each setting.
struct ChannelSettings {
    static constexpr double infinity = std::numeric_limits<double>::infinity();

    std::string model = "awgn";
    std::vector<Path> paths;        //!< Replaces the model's paths. Scaled to a total power of 1.
    double delay_spread_s = 300e-9; //!< Scales the TDL models.
    double doppler_hz = 0;

    double sample_rate = default_sample_rate;
    double samples_per_symbol = 1; //!< The SNR counts the noise in the symbol-rate bandwidth.
    double signal_power = 1;       //!< The input's mean power while it transmits.
    double snr_db = infinity;

    double cfo_hz = 0;
    double clock_ppm = 0;      //!< Positive when the receiver samples too fast.
    double phase_noise_hz = 0; //!< The oscillator's 3 dB linewidth.
    double iq_gain_db = 0;
    double iq_phase_deg = 0;
    double dc_dbc = -infinity;

    std::uint64_t seed = 0;

    std::string doppler_spectrum = "classical";
    std::string grid = "none";      //!< Which of delay and Doppler are rounded.
    double spacing_hz = 3750;       //!< The Doppler grid's step: a link's subcarrier spacing.
    double delay_s = 0;             //!< Added to every path's.
    double path_count = 4;          //!< Of the equal and random models.
    double longest_path_s = 2.5e-6; //!< Of the random model.
    double speed_m_s = 83.3;        //!< Of the train.
    double mast_spacing_m = 700;
    double mast_distance_m = 150;
    std::shared_ptr<const MeasuredResponse> response{}; //!< Replaces the model.
    double start_s = 0;     //!< The time on the paths' own clock at which the channel starts.
    double burst_gap_s = 0; //!< Passes before each burst of a block.

    double amplifier_backoff_db = infinity; //!< The saturated power over signal_power.
    double amplifier_smoothness = 2;
    std::shared_ptr<const Samples> interference{}; //!< At sample_rate and at unit mean power.
    double interference_dbc = 0;
    double interference_offset_hz = 0;
    double converter_bits = 0; //!< 0 for no converter.
    double converter_backoff_db = 12;

    double antennas = 1;
    double ports = 1;
    double parallel = 0; //!< 1 if each port reaches only the antenna of its own number.
    std::string correlation = "low";
    std::vector<std::complex<double>> antenna_gains{}; //!< Of what arrives; none for all alike.
    double interference_angle_deg =
        30; //!< From straight ahead of antennas half a wavelength apart.

    //! Takes the antennas, the ports that are streams, the sample rate, oversampling, subcarrier
    //! spacing and signal power from a link.
    void match(const LinkConfig& link);

    //! The real-valued setting with this name.
    double& number(std::string_view name);

    static std::vector<std::string> number_names();
    //! Sets model, doppler_spectrum, grid or correlation. Says whether `setting` is one of them.
    bool set_name(std::string_view setting, std::string_view choice);
    static std::vector<std::string> model_names();
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/link_config.h>

#include <limits>
#include <optional>

namespace gr::ngma {

//! One echo. With a Doppler shift of its own it is a single ray; without one it is Rayleigh
//! fading of mean power |gain|^2, with the classical spectrum up to the channel's doppler_hz.
struct Path {
    double delay_s = 0;
    std::complex<double> gain = 1;
    std::optional<double> doppler_hz;

    bool operator==(const Path&) const = default;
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

    //! Takes the sample rate, oversampling and signal power from a link.
    void match(const LinkConfig& link);

    //! The real-valued setting with this name.
    double& number(std::string_view name);

    static std::vector<std::string> number_names();
    static std::vector<std::string> model_names();
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/codebook.h>
#include <gnuradio/ngma/waveform.h>

namespace gr::ngma {

class PilotLayout;

inline constexpr double default_sample_rate = 3.84e6;
inline constexpr int default_ldpc_iterations = 20;
inline constexpr int default_mpa_iterations = 5;
inline constexpr double default_damping = 0.75;
inline constexpr int max_receiver_iterations = 100;

//! Everything that the two ends of a link need, with the defaults of Python, the command line and
//! Companion. docs/link.md defines each setting.
struct LinkSettings {
    //! The uplink has other defaults for codebook, n and channel_taps.
    static LinkSettings defaults_for(const std::string& access);

    // Both ends must agree on these.
    std::string waveform = "afdm";
    std::string access = "single";
    Codebook codebook = Codebook::named("io-downlink");
    std::string allocation = "interleaved";
    double sample_rate = default_sample_rate;
    double samples_per_symbol = 2; //!< Need not be whole, so a link fits any radio's rate.
    double rolloff = 0.25;
    int n = 512;
    int channel_taps = 16;
    int doppler_bins = 4;
    int slot_bytes = 100; //!< The largest packet of an uplink, whose frames all have one size.

    // The transmitter's choice. The receiver reads the first two from each header, but
    // an uplink has no header.
    std::string modulation = "qpsk";
    double code_rate = 0.5;
    double backoff_db = 12;
    int user = 0; //!< Which of an uplink's transmitters this is.

    // The receiver's choice.
    std::string receiver = "auto";
    std::string estimator = "basis";
    int iterations = 10;
    double damping = default_damping;
    int refinements = 2;
    int ldpc_iterations = default_ldpc_iterations;
    int mpa_iterations = default_mpa_iterations;
    std::string mpa_algorithm = "sum-product";
    int threads = 0; //!< Frames that the receiver's block decodes at once; 0 suits the machine.
};

//! Checked settings, and what follows from them. Immutable, and cheap to copy.
class LinkConfig
{
public:
    explicit LinkConfig(const LinkSettings& settings = {});

    const LinkSettings& settings() const { return *d_settings; }

    bool is_scma() const { return d_settings->access.starts_with("scma"); }
    bool is_uplink() const { return d_settings->access == "scma-uplink"; }
    int users() const { return is_scma() ? d_settings->codebook.users() : 1; }
    int transmitters() const { return is_uplink() ? users() : 1; }
    int users_per_transmitter() const { return users() / transmitters(); }
    double symbol_rate() const { return d_settings->sample_rate / d_settings->samples_per_symbol; }
    const std::shared_ptr<const Waveform>& waveform() const;

    //! The mean power of the transmitter's samples during a frame.
    double signal_power() const { return d_signal_power; }

    int max_packet_bytes() const { return d_max_packet_bytes; }

    //! For the library's own use.
    const std::shared_ptr<const PilotLayout>& pilot_layout(int transmitter = 0) const
    {
        return d_pilot_layouts[transmitter];
    }

private:
    std::shared_ptr<const LinkSettings> d_settings;
    std::vector<std::shared_ptr<const PilotLayout>> d_pilot_layouts;
    double d_signal_power = 0;
    int d_max_packet_bytes = 0;
};

} // namespace gr::ngma

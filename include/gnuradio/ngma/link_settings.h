// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/codebook.h>
#include <gnuradio/ngma/waveform.h>

#include <map>
#include <optional>
#include <variant>

namespace gr::ngma {

struct OwnDetector;
struct OwnEstimator;
struct OwnPilots;

using Matrix = std::vector<std::vector<std::complex<double>>>;

inline constexpr double default_sample_rate = 3.84e6;
inline constexpr int default_ldpc_iterations = 20;
inline constexpr int default_mpa_iterations = 5;
inline constexpr double default_damping = 0.75;
inline constexpr int default_receiver_iterations = 10;
inline constexpr double default_hybrid_snr_db = 24;
inline constexpr int max_receiver_iterations = 100;

//! Everything that the two ends of a link need, with the defaults of Python, the command line and
//! Companion. docs/link.md defines each setting.
struct LinkSettings {
    //! The uplink and RSMA have some defaults of their own.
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
    int quadrature_delay = 0;
    int subsymbols = 7;
    double gfdm_rolloff = 0.5;
    std::string prototype = "rc";

    // The transmitter's choice. The receiver reads the first two from each header, but
    // an uplink has no header.
    std::string modulation = "qpsk";
    double code_rate = 0.5;
    double backoff_db = 12;
    int user = 0; //!< Which of an uplink's transmitters, or of precoded RSMA's receivers, this is.

    // The receiver's choice.
    std::string receiver = "auto";
    std::string estimator = "basis";
    int iterations = default_receiver_iterations;
    double damping = default_damping;
    int refinements = 2;
    int ldpc_iterations = default_ldpc_iterations;
    int mpa_iterations = default_mpa_iterations;
    std::string mpa_algorithm = "sum-product";
    double hybrid_snr_db = default_hybrid_snr_db;
    int threads = 0; //!< Frames that the receiver's block decodes at once; 0 suits the machine.

    // Rate splitting, at both ends. docs/rsma.md says what stands for one that is not given.
    std::optional<int> users;
    std::optional<int> c1_prime;
    std::optional<int> guard;
    std::optional<double> pilot_db;
    std::string pilot_layout = "clean";

    // Rate splitting, at the transmitter. The planner chooses those that are not given.
    std::string common_modulation = "qpsk";
    std::optional<double> common_load;
    std::optional<double> power_ratio_db;
    std::optional<double> common_rate;
    std::optional<double> private_rate;
    std::optional<double> common_share;
    double plan_snr_db = 25;
    Matrix port_channel;                                          //!< [user][port]
    std::variant<std::string, Matrix> precoders = "zero-forcing"; //!< A name, or [stream][port].
    int port = 0;

    //! The settings of docs/link.md that have no member above, by name.
    std::map<std::string, std::variant<double, std::string>> more{};

    // For the library's own use: parts that a user wrote. Each goes with the name "own".
    std::shared_ptr<const Waveform> own_waveform{};
    std::shared_ptr<const OwnPilots> own_pilots{};
    std::shared_ptr<const OwnEstimator> own_estimator{};
    std::shared_ptr<const OwnDetector> own_detector{};
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/link_config.h>

#include "dsp/estimate/estimator.h"
#include "dsp/fec/ldpc_decoder.h"
#include "dsp/frame/frame_codec.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

const LinkSettings& validated(const LinkSettings& settings)
{
    choose("access", settings.access, std::array{"single", "scma", "scma-uplink"});
    choose("allocation", settings.allocation, allocation_names);
    choose("modulation", settings.modulation, modulation_names);
    choose("estimator", settings.estimator, estimator_names);
    checked("sample_rate", settings.sample_rate, 1.0, 1e10);
    checked("rolloff", settings.rolloff, 0.15, 0.9);
    checked("samples_per_symbol", settings.samples_per_symbol, 1 + settings.rolloff, 128.0);
    checked("slot_bytes", settings.slot_bytes, 1, max_packet_bytes);
    checked("code_rate", settings.code_rate, min_code_rate, max_code_rate);
    checked("backoff_db", settings.backoff_db, 0.0, 100.0);
    checked("iterations", settings.iterations, 1, max_receiver_iterations);
    checked("threads", settings.threads, 0, 64);
    checked("refinements", settings.refinements, 0, 20);
    checked("ldpc_iterations", settings.ldpc_iterations, 1, LdpcDecoder::max_iterations);
    return settings;
}

// The OTFS pilot is a train of impulses, and may need more room than the back-off leaves.
double power_within_full_scale(const PilotLayout& layout, double backoff_db)
{
    constexpr double pulse_overshoot = 1.15;
    double peak_power = 0;
    for (const Sample sample : layout.pilot_samples()) {
        peak_power = std::max<double>(peak_power, std::norm(sample));
    }
    return std::min(from_db(-backoff_db), 1 / (peak_power * pulse_overshoot * pulse_overshoot));
}

} // namespace

LinkSettings LinkSettings::defaults_for(const std::string& access)
{
    LinkSettings settings;
    settings.access = access;
    if (access == "scma-uplink") {
        // Six pilots need a longer symbol, and users who arrive apart a longer prefix.
        settings.codebook = Codebook::named("io-uplink");
        settings.n = 1024;
        settings.channel_taps = 20;
    }
    return settings;
}

LinkConfig::LinkConfig(const LinkSettings& settings)
    : d_settings(std::make_shared<LinkSettings>(validated(settings)))
{
    checked("user", settings.user, 0, transmitters() - 1);
    const PilotGrid grid{settings.n, settings.channel_taps, settings.doppler_bins, transmitters()};
    for (int transmitter = 0; transmitter < transmitters(); ++transmitter) {
        d_pilot_layouts.push_back(std::make_shared<PilotLayout>(
            settings.waveform, grid, transmitter, is_scma() ? settings.codebook.resources() : 1));
    }
    d_signal_power = power_within_full_scale(*pilot_layout(), settings.backoff_db);
    d_max_packet_bytes = largest_packet(*this);
    // Building the receiver is the check that it suits the link.
    Detector::make(signal_map(*this, modulation_of(*this)), detector_options(settings));
}

const std::shared_ptr<const Waveform>& LinkConfig::waveform() const
{
    return pilot_layout()->waveform();
}

} // namespace gr::ngma

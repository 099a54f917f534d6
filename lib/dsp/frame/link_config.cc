// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/link_config.h>

#include "dsp/estimate/estimator.h"
#include "dsp/fec/ldpc_decoder.h"
#include "dsp/frame/format.h"
#include "dsp/scma/mpa.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

const LinkSettings& validated(const LinkSettings& settings)
{
    const bool scma = choose("access", settings.access, std::array{"single", "scma"}) == 1;
    choose(text("the receiver for ", settings.access, " access"), settings.receiver,
           std::array{"auto", scma ? "two-stage" : "lmmse"});
    choose("allocation", settings.allocation, allocation_names);
    choose("modulation", settings.modulation, modulation_names);
    choose("estimator", settings.estimator, estimator_names);
    choose("mpa_algorithm", settings.mpa_algorithm, mpa_algorithm_names);
    checked("sample_rate", settings.sample_rate, 1.0, 1e10);
    checked("rolloff", settings.rolloff, 0.15, 0.9);
    checked("samples_per_symbol", settings.samples_per_symbol, 1 + settings.rolloff, 128.0);
    checked("code_rate", settings.code_rate, min_code_rate, max_code_rate);
    checked("backoff_db", settings.backoff_db, 0.0, 100.0);
    checked("refinements", settings.refinements, 0, 20);
    checked("ldpc_iterations", settings.ldpc_iterations, 1, LdpcDecoder::max_iterations);
    checked("mpa_iterations", settings.mpa_iterations, 1, Mpa::max_iterations);
    if (scma) {
        Mpa::check_cost(settings.codebook);
    }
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

LinkConfig::LinkConfig(const LinkSettings& settings)
    : d_settings(std::make_shared<LinkSettings>(validated(settings))),
      d_pilot_layout(std::make_shared<PilotLayout>(settings.waveform, settings.n,
                                                   settings.channel_taps, settings.doppler_bins,
                                                   is_scma() ? settings.codebook.resources() : 1)),
      d_signal_power(power_within_full_scale(*d_pilot_layout, settings.backoff_db))
{
    d_max_packet_bytes = largest_packet(*this);
}

const std::shared_ptr<const Waveform>& LinkConfig::waveform() const
{
    return d_pilot_layout->waveform();
}

} // namespace gr::ngma

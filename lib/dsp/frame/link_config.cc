// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/link_config.h>

#include "dsp/access/schemes.h"
#include "dsp/estimate/estimators.h"
#include "dsp/fec/ldpc_decoder.h"
#include "dsp/frame/format.h"
#include "dsp/support/antenna_matrix.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

std::vector<Setting> declare_link_config()
{
    constexpr auto agreed = Setting::Lifetime::agreed;
    constexpr auto transmitter = Setting::Lifetime::transmitter;
    constexpr auto receiver = Setting::Lifetime::receiver;
    return {
        {.name = "sample_rate",
         .label = "Sample Rate",
         .part = "frame",
         .lifetime = agreed,
         .place = &LinkSettings::sample_rate,
         .help = "The number of samples that the radio sends or receives in a second",
         .range = {{1, 1e10}},
         .is_common = true},
        {.name = "samples_per_symbol",
         .label = "Samples per Symbol",
         .part = "frame",
         .lifetime = agreed,
         .place = &LinkSettings::samples_per_symbol,
         .help =
             "The sample rate over the symbol rate. It must be at least 1 + rolloff, and need not "
             "be whole. The two ends may differ in it, as long as their symbol rates are the same",
         .range = {{1.15, 128}}},
        {.name = "rolloff",
         .label = "Roll-off",
         .part = "frame",
         .lifetime = agreed,
         .place = &LinkSettings::rolloff,
         .help = "The roll-off of the root-raised-cosine pulse. The signal is 1 + rolloff times as "
                 "wide as the symbol rate",
         .range = {{0.15, 0.9}}},
        {.name = "code_rate",
         .label = "Code Rate",
         .part = "frame",
         .lifetime = agreed,
         .place = &LinkSettings::code_rate,
         .help = "The highest code rate. Spare room in a frame's last symbol is filled with check "
                 "bits, which lowers it. The header tells it to the receiver, so only the ends of "
                 "an uplink must agree on it",
         .range = {{min_code_rate, max_code_rate}},
         .is_common = true},
        {.name = "backoff_db",
         .label = "Back-off (dB)",
         .part = "frame",
         .lifetime = transmitter,
         .place = &LinkSettings::backoff_db,
         .help = "How far the mean power stays below full scale, to leave room for the peaks",
         .range = {{0, 100}}},
        {.name = "antennas",
         .label = "Antennas",
         .part = "detector",
         .lifetime = receiver,
         .place = Setting::Whole{1},
         .help = "The number of the receiver's inputs. They must share one clock and one carrier",
         .range = {{1, max_antennas}},
         .is_common = true},
        {.name = "ldpc_iterations",
         .label = "LDPC Iterations",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::ldpc_iterations,
         .help = "The most iterations that the LDPC decoder makes in each pass",
         .range = {{1, LdpcDecoder::max_iterations}}},
        {.name = "threads",
         .label = "Threads",
         .part = "detector",
         .lifetime = receiver,
         .place = &LinkSettings::threads,
         .help = "The number of frames that the receiver's block decodes at once; 0 is one for "
                 "each core, up to 4",
         .range = {{0, 64}}},
    };
}

const Declaration link_config_declaration(declare_link_config);

LinkSettings checked_settings(const LinkSettings& settings)
{
    LinkSettings valid = validated(settings);
    checked("samples_per_symbol", valid.samples_per_symbol, 1 + valid.rolloff, 128.0);
    return valid;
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
    : d_settings(std::make_shared<const LinkSettings>(checked_settings(settings))),
      d_access(make_access(*d_settings)),
      d_signal_power(power_within_full_scale(*pilot_layout(), d_settings->backoff_db))
{
    if (is_two_way(*this) && (users() > 1 || !has_lean_frames(*this))) {
        refuse("access is ", settings.access, "; for a two-way link it must be single");
    }
    check_estimator(*d_settings, *pilot_layout());
    d_max_packet_bytes = largest_packet(*this);

    // Building the detector is the check that it suits the link.
    FrameFormat::for_slot(*this).payload().signal->detector();
    if (has_lean_frames(*this)) {
        header_section(*this).signal->detector();
    }
}

int LinkConfig::users() const { return d_access->users(); }
int LinkConfig::ports() const { return d_access->ports(); }
int LinkConfig::transmitters() const { return d_access->radios(); }

int LinkConfig::antennas() const
{
    return static_cast<int>(number_of(*d_settings, "antennas").value_or(1));
}
std::string LinkConfig::warning() const { return d_access->warning(); }

std::map<std::string, std::string> LinkConfig::idle_settings() const
{
    return ngma::idle_settings(*d_settings, LinkSettings::defaults_for(d_settings->access),
                               d_access->detector_use());
}

double LinkConfig::max_doppler_hz() const
{
    return std::min(pilot_layout()->usable_doppler(), max_live_doppler) * symbol_rate();
}

double LinkConfig::max_delay_s() const
{
    return std::max(d_settings->channel_taps - 1 - default_pulse_taps, 0) / symbol_rate();
}

const std::shared_ptr<const PilotLayout>& LinkConfig::pilot_layout(int transmitter) const
{
    return d_access->layouts()[transmitter];
}

const std::shared_ptr<const Waveform>& LinkConfig::waveform() const
{
    return pilot_layout()->waveform();
}

} // namespace gr::ngma

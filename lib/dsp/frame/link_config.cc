// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/link_config.h>

#include "dsp/estimate/estimator.h"
#include "dsp/fec/ldpc_decoder.h"
#include "dsp/frame/frame_codec.h"
#include "dsp/rsma/planner.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr std::array access_names{"single", "scma", "scma-uplink", "rsma"};

// Names that are checked where they are used are only lowered here, with hyphens between words.
std::string lowered(std::string name)
{
    for (char& letter : name) {
        letter = letter == '_' || letter == ' ' ? '-' : static_cast<char>(std::tolower(letter));
    }
    return name;
}

LinkSettings validated(LinkSettings settings)
{
    const auto spell = [](std::string_view name, std::string& choice, const auto& names) {
        choice = canonical(name, choice, names);
    };
    spell("waveform", settings.waveform, waveform_names);
    spell("access", settings.access, access_names);
    spell("allocation", settings.allocation, allocation_names);
    spell("modulation", settings.modulation, modulation_names);
    spell("common_modulation", settings.common_modulation, modulation_names);
    spell("estimator", settings.estimator, estimator_names);
    for (std::string* name : {&settings.receiver, &settings.mpa_algorithm, &settings.prototype,
                              &settings.pilot_layout}) {
        *name = lowered(*name);
    }
    checked("sample_rate", settings.sample_rate, 1.0, 1e10);
    checked("rolloff", settings.rolloff, 0.15, 0.9);
    checked("samples_per_symbol", settings.samples_per_symbol, 1 + settings.rolloff, 128.0);
    checked("slot_bytes", settings.slot_bytes, 1, max_packet_bytes);
    checked("code_rate", settings.code_rate, min_code_rate, max_code_rate);
    checked("backoff_db", settings.backoff_db, 0.0, 100.0);
    checked("iterations", settings.iterations, 1, max_receiver_iterations);
    if (settings.quadrature_delay != 0) {
        choose("the access for a quadrature_delay", settings.access, std::array{"scma"});
    }
    checked("threads", settings.threads, 0, 64);
    checked("refinements", settings.refinements, 0, 20);
    checked("ldpc_iterations", settings.ldpc_iterations, 1, LdpcDecoder::max_iterations);
    return settings;
}

int users_of(const LinkSettings& settings)
{
    if (settings.access == "rsma") {
        return settings.users.value_or(
            settings.port_channel.empty() ? 2 : count_of(settings.port_channel));
    }
    const int users = settings.access == "single" ? 1 : settings.codebook.users();
    if (settings.users.value_or(users) != users) {
        refuse("users is ", settings.users.value_or(0), "; this access and codebook have ", users);
    }
    if (!settings.port_channel.empty() || std::holds_alternative<Matrix>(settings.precoders)) {
        refuse("access is ", settings.access, "; for port_channel or precoders it must be rsma");
    }
    return users;
}

RsmaPilot rsma_pilot(const LinkSettings& settings)
{
    choose("the waveform for rsma", settings.waveform, std::array{"afdm", "ofdm"});
    const double n = std::max(settings.n, 1);
    const double pilot_db = checked("pilot_db", settings.pilot_db.value_or(to_db(n / 5)), -10.0,
                                    std::floor(to_db(0.9 * n)));
    return {settings.c1_prime.value_or(settings.doppler_bins), settings.guard,
            static_cast<float>(from_db(pilot_db)),
            choose("pilot_layout", settings.pilot_layout, std::array{"clean", "extra-data"}) == 1};
}

// Its pilot tones are evenly spaced subcarriers, so it takes as many cells as make that so.
std::shared_ptr<const Gfdm> gfdm_of(const LinkSettings& settings)
{
    if (settings.waveform != "gfdm") {
        return nullptr;
    }
    choose("the access for gfdm", settings.access, std::array{"single", "scma"});
    const int taps = checked("channel_taps", settings.channel_taps, 4, max_channel_taps);
    const int tone_cells = taps * checked("subsymbols", settings.subsymbols, 3, 127);
    const int n = checked("n, which must hold 2 x channel_taps x subsymbols,", settings.n,
                          2 * tone_cells, max_link_cells);
    return std::make_shared<Gfdm>(n / tone_cells * taps, settings.subsymbols, settings.gfdm_rolloff,
                                  taps, settings.prototype);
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
    settings.access = canonical("access", access, access_names);
    if (settings.access == "scma-uplink") {
        // Six pilots need a longer symbol, and users who arrive apart a longer prefix.
        settings.codebook = Codebook::named("io-uplink");
        settings.n = 1024;
        settings.channel_taps = 20;
        settings.refinements = 5;
    }
    if (settings.access == "rsma") {
        // The planner picks the rates below this ceiling.
        settings.code_rate = max_code_rate;
    }
    return settings;
}

LinkConfig::LinkConfig(const LinkSettings& settings)
    : LinkConfig(std::make_shared<const LinkSettings>(validated(settings)))
{
}

LinkConfig::LinkConfig(std::shared_ptr<const LinkSettings> valid)
    : d_settings(std::move(valid)), d_users(users_of(*d_settings))
{
    const LinkSettings& settings = *d_settings;
    const PilotGrid grid{settings.n,
                         settings.channel_taps,
                         settings.doppler_bins,
                         transmitters(),
                         is_rsma() ? std::optional(rsma_pilot(settings)) : std::nullopt,
                         gfdm_of(settings)};
    for (int transmitter = 0; transmitter < transmitters(); ++transmitter) {
        d_pilot_layouts.push_back(std::make_shared<PilotLayout>(
            settings.waveform, grid, transmitter, is_scma() ? settings.codebook.resources() : 1));
    }
    if (settings.estimator == "frequency" && pilot_layout()->c1_prime() == 0) {
        refuse("estimator is frequency; that needs the comb of pilots of rsma over afdm");
    }
    if (is_rsma()) {
        d_rsma_grid = std::make_shared<RsmaGrid>(pilot_layout(), users());
        d_rsma_plan = std::make_shared<RsmaPlan>(plan_rate_split(*d_rsma_grid, settings));
    }
    checked("user", settings.user, 0, (is_rsma() ? users() : transmitters()) - 1);
    checked("port", settings.port, 0, ports() - 1);
    d_signal_power = power_within_full_scale(*pilot_layout(), settings.backoff_db);
    d_max_packet_bytes = largest_packet(*this);
    // Building the receiver is the check that it suits the link.
    make_detector(*this, FrameFormat::for_slot(*this).payload());
}

double LinkConfig::max_doppler_hz() const
{
    return std::min(pilot_layout()->usable_doppler(), max_live_doppler) * symbol_rate();
}

double LinkConfig::max_delay_s() const
{
    return std::max(d_settings->channel_taps - 1 - default_pulse_taps, 0) / symbol_rate();
}

int LinkConfig::ports() const { return is_rsma() ? count_of(d_rsma_plan->precoders[0]) : 1; }

Samples LinkConfig::port_weights() const
{
    // One antenna has nothing to steer.
    Samples weights(is_rsma() ? 1 + users() : 1, 1.0F);
    for (std::size_t stream = 0; stream < weights.size() && ports() > 1; ++stream) {
        weights[stream] = Sample(d_rsma_plan->precoders[stream][d_settings->port]);
    }
    return weights;
}

std::string LinkConfig::warning() const { return is_rsma() ? d_rsma_plan->warning : ""; }

const std::shared_ptr<const Waveform>& LinkConfig::waveform() const
{
    return pilot_layout()->waveform();
}

} // namespace gr::ngma

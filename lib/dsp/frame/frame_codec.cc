// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/frame_codec.h"

#include "dsp/estimate/pilot_layout.h"
#include "dsp/rsma/planner.h"
#include "dsp/rsma/rsma_detector.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

SignalMap signal_map_for(const LinkConfig& config, int modulation)
{
    const PilotLayout& layout = *config.pilot_layout();
    if (modulation != FrameHeader::scma_modulation) {
        return {config.waveform(), layout.data_cells(), Qam(modulation_names[modulation])};
    }
    // Each transmitter's data cells get the power that the layout leaves for them.
    const Codebook& codebook = config.settings().codebook;
    const int sharing = config.users() / config.transmitters();
    const float amplitude =
        std::sqrt(layout.data_power() * static_cast<float>(codebook.resources()) /
                  static_cast<float>(sharing));
    return {config.waveform(),
            layout.data_cells(),
            codebook,
            config.settings().allocation,
            amplitude,
            config.is_uplink(),
            config.settings().quadrature_delay};
}

} // namespace

std::unique_ptr<Detector> make_detector(const LinkConfig& config, const Section& section)
{
    DetectorOptions options = detector_options(config.settings());
    if (section.split) {
        return make_rsma_detector({config.rsma_grid(), *section.split}, options,
                                  config.settings().user);
    }
    options.receiver = section.is_header() ? "lmmse" : options.receiver;
    return Detector::make(signal_map_for(config, section.modulation), options);
}

RsmaSignal planned_signal(const LinkConfig& config)
{
    if (!config.is_rsma()) {
        refuse("access is ", config.settings().access, "; it must be rsma");
    }
    return {config.rsma_grid(), config.rsma_plan()->split};
}

void refuse_to_demap(const LinkConfig& config)
{
    refuse_uplink(config);
    if (config.is_rsma()) {
        refuse("access is rsma; its streams need the iterative receiver, or the RSMA splitter");
    }
}

DetectorOptions detector_options(const LinkSettings& settings)
{
    return {settings.receiver, settings.mpa_iterations, settings.mpa_algorithm,
            settings.damping,  settings.iterations,     settings.hybrid_snr_db};
}

FrameCodec::FrameCodec(const LinkConfig& config)
    : d_config(config), d_code(config.settings().ldpc_iterations)
{
}

const SignalMap& FrameCodec::signal_map(const Section& section)
{
    auto found = d_maps.find(section.modulation);
    if (found == d_maps.end()) {
        found =
            d_maps.emplace(section.modulation, signal_map_for(d_config, section.modulation)).first;
    }
    return found->second;
}

const RsmaSignal& FrameCodec::rsma_signal(const RateSplit& split)
{
    if (!d_rsma || d_rsma->rate_split() != split) {
        d_rsma.emplace(d_config.rsma_grid(), split);
    }
    return *d_rsma;
}

void FrameCodec::encode(const Section& section, std::span<const std::uint8_t> bytes, Bits& bits)
{
    check_size("the frame's body", bytes.size(), section.total_bytes());
    bits.assign(section.total_bits(), 0);
    for (int stream = 0; stream < section.streams(); ++stream) {
        if (!d_config.is_uplink() || stream == d_config.settings().user) {
            d_code.encode(section.first_scrambler + stream,
                          bytes.first(section.stream_bytes[stream]),
                          section.bits_of(std::span(bits), stream));
        }
        bytes = bytes.subspan(section.stream_bytes[stream]);
    }
}

template <typename AddUser>
void FrameCodec::fill_cells(const Section& section, int transmitter, std::span<Sample> cells,
                            AddUser add_user)
{
    const SignalMap& map = signal_map(section);
    d_data.assign(static_cast<std::size_t>(section.symbols) * map.cells(), Sample());
    for (int user = 0; user < section.streams(); ++user) {
        if (!map.is_uplink() || user == transmitter) {
            add_user(map, user);
        }
    }
    d_config.pilot_layout(transmitter)->write_pilots(cells);
    map.scatter(d_data, map.amplitude(), cells);
}

void FrameCodec::map(const Section& section, std::span<const std::uint8_t> bits,
                     std::span<Sample> cells)
{
    check_size("bits", bits.size(), section.total_bits());
    if (section.split) {
        rsma_signal(*section.split).map(bits, d_config.port_weights(), cells);
        return;
    }
    const int transmitter = d_config.is_uplink() ? d_config.settings().user : 0;
    fill_cells(section, transmitter, cells, [&](const SignalMap& map, int user) {
        map.add_user(user, section.bits_of(bits, user), d_data);
    });
}

float FrameCodec::soft_map(const Section& section, int transmitter, std::span<const float> llr,
                           std::span<const Sample> gains, std::span<Sample> cells)
{
    if (section.split) {
        return rsma_signal(*section.split).soft_map(llr, gains, cells);
    }
    float variance = 0;
    fill_cells(section, transmitter, cells, [&](const SignalMap& map, int user) {
        variance += map.add_soft_user(user, section.bits_of(llr, user), d_data) * map.amplitude() *
                    map.amplitude();
    });
    return variance;
}

void FrameCodec::map_header(const FrameHeader& header, std::span<Sample> cells)
{
    const Section section = header_section(d_config);
    encode(section, header.to_bytes(), d_header_bits);
    map(section, d_header_bits, cells);
}

void FrameCodec::map_frame(const FrameFormat& format, std::span<const std::uint8_t> bits,
                           Samples& cells)
{
    const std::size_t n = d_config.waveform()->size();
    const std::size_t header_cells = format.payload().first_symbol * n;
    cells.assign(format.symbols() * n, Sample());
    if (header_cells > 0) {
        map_header(format.header(), std::span(cells).first(header_cells));
    }
    if (d_config.ports() > 1) {
        std::ranges::transform(
            cells, cells.begin(),
            [weight = d_config.port_weights()[0]](Sample x) { return weight * x; });
    }
    if (!format.is_silent()) {
        map(format.payload(), bits, std::span(cells).subspan(header_cells));
    }
}

void FrameCodec::demap(const Section& section, std::span<const Sample> cells,
                       std::span<const float> variances, std::vector<float>& llr)
{
    const std::size_t n = d_config.waveform()->size();
    check_size("cells", cells.size(), section.end_symbol() * n);
    check_size("variances", variances.size(), cells.size());
    const SignalMap& map = signal_map(section);
    d_data.resize(static_cast<std::size_t>(section.symbols) * map.cells());
    d_variances.resize(d_data.size());
    const float scale = 1 / map.amplitude();
    map.gather<Sample>(section.window().of(cells, n), scale, d_data);
    map.gather<float>(section.window().of(variances, n), scale * scale, d_variances);

    llr.resize(section.total_bits());
    std::array<float*, Codebook::max_users> outputs{};
    for (int user = 0; user < section.streams(); ++user) {
        outputs[user] = section.bits_of(std::span(llr), user).data();
    }
    const LinkSettings& settings = d_config.settings();
    d_demappers
        .try_emplace(section.modulation, map, settings.mpa_iterations, settings.mpa_algorithm)
        .first->second.demap(d_data, d_variances, std::span(outputs).first(section.streams()));
}

void FrameCodec::Decoded::start(const Section& section)
{
    bytes.assign(section.total_bytes(), 0);
    posterior.assign(section.total_bits(), 0.0F);
    converged.assign(section.streams(), false);
}

void FrameCodec::Decoded::give_up(const Section& section, int stream)
{
    std::ranges::fill(section.bits_of(std::span(posterior), stream), decoded_llr);
    converged[stream] = true;
}

bool FrameCodec::Decoded::complete() const
{
    return std::ranges::find(converged, false) == converged.end();
}

void FrameCodec::decode(const Section& section, std::span<const float> llr, Decoded& decoded)
{
    check_size("llr", llr.size(), section.total_bits());
    for (int stream = 0; stream < section.streams(); ++stream) {
        decode_stream(section, stream, llr, decoded);
    }
}

void FrameCodec::decode_stream(const Section& section, int stream, std::span<const float> llr,
                               Decoded& decoded)
{
    if (!decoded.converged[stream]) {
        decoded.converged[stream] =
            d_code.decode(section.first_scrambler + stream, section.bits_of(llr, stream),
                          nth_of_sizes(std::span(decoded.bytes), section.stream_bytes, stream),
                          section.bits_of(std::span(decoded.posterior), stream));
    }
}

} // namespace gr::ngma

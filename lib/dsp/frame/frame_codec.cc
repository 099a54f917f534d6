// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/frame_codec.h"

#include "dsp/estimate/pilot_layout.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

SignalMap signal_map(const LinkConfig& config, int modulation)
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
    return {config.waveform(), layout.data_cells(), codebook, config.settings().allocation,
            amplitude,         config.is_uplink()};
}

DetectorOptions detector_options(const LinkSettings& settings)
{
    return {settings.receiver, settings.mpa_iterations, settings.mpa_algorithm, settings.damping};
}

FrameCodec::FrameCodec(const LinkConfig& config)
    : d_config(config), d_code(config.settings().ldpc_iterations)
{
}

const SignalMap& FrameCodec::signal_map(const Section& section)
{
    auto found = d_maps.find(section.modulation);
    if (found == d_maps.end()) {
        found = d_maps.emplace(section.modulation, ngma::signal_map(d_config, section.modulation))
                    .first;
    }
    return found->second;
}

void FrameCodec::encode(const Section& section, std::span<const std::uint8_t> bytes, Bits& bits)
{
    check_size("the frame's body", bytes.size(), section.total_bytes());
    bits.assign(section.total_bits(), 0);
    for (int stream = 0; stream < section.streams(); ++stream) {
        if (!d_config.is_uplink() || stream == d_config.settings().user) {
            d_code.encode(section.first_scrambler + stream,
                          bytes.first(section.stream_bytes[stream]),
                          nth(std::span(bits), stream, section.stream_bits));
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
    fill_cells(section, d_config.settings().user, cells, [&](const SignalMap& map, int user) {
        map.add_user(user, nth(bits, user, section.stream_bits), d_data);
    });
}

float FrameCodec::soft_map(const Section& section, int transmitter, std::span<const float> llr,
                           std::span<Sample> cells)
{
    float variance = 0;
    fill_cells(section, transmitter, cells, [&](const SignalMap& map, int user) {
        variance += map.add_soft_user(user, nth(llr, user, section.stream_bits), d_data) *
                    map.amplitude() * map.amplitude();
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
        outputs[user] = nth(std::span(llr), user, section.stream_bits).data();
    }
    const LinkSettings& settings = d_config.settings();
    d_demappers
        .try_emplace(section.modulation, map, settings.mpa_iterations, settings.mpa_algorithm)
        .first->second.demap(d_data, d_variances, std::span(outputs).first(section.streams()));
}

void FrameCodec::Decoded::start(const Section& section)
{
    bytes.assign(section.total_bytes(), 0);
    posterior.resize(section.total_bits());
    converged.assign(section.streams(), false);
}

void FrameCodec::Decoded::give_up(const Section& section, int stream)
{
    std::ranges::fill(nth(std::span(posterior), stream, section.stream_bits), decoded_llr);
    converged[stream] = true;
}

bool FrameCodec::Decoded::complete() const
{
    return std::ranges::find(converged, false) == converged.end();
}

void FrameCodec::decode(const Section& section, std::span<const float> llr, Decoded& decoded)
{
    check_size("llr", llr.size(), section.total_bits());
    std::span<std::uint8_t> bytes = decoded.bytes;
    for (int stream = 0; stream < section.streams(); ++stream) {
        if (!decoded.converged[stream]) {
            decoded.converged[stream] = d_code.decode(
                section.first_scrambler + stream, nth(llr, stream, section.stream_bits),
                bytes.first(section.stream_bytes[stream]),
                nth(std::span(decoded.posterior), stream, section.stream_bits));
        }
        bytes = bytes.subspan(section.stream_bytes[stream]);
    }
}

} // namespace gr::ngma

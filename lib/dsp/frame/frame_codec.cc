// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/frame_codec.h"

#include "dsp/frame/sounding.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

void require_one_transmitter(const LinkConfig& config)
{
    if (config.access().transmitters() > 1) {
        refuse("access is ", config.settings().access,
               "; this stage can follow only one transmitter, so use the iterative receiver");
    }
}

const SignalMap& cell_map_of(const LinkConfig& config)
{
    return config.access().chosen_signal()->cell_map();
}

FrameCodec::FrameCodec(const LinkConfig& config)
    : d_config(config), d_code(config.settings().ldpc_iterations, link_id(config))
{
}

void FrameCodec::encode(const Section& section, std::span<const std::uint8_t> bytes, Bits& bits)
{
    check_size("the frame's body", bytes.size(), section.total_bytes());
    bits.assign(section.total_bits(), 0);
    for (int stream = 0; stream < section.streams(); ++stream) {
        if (d_config.transmitters() == 1 ||
            section.signal->is_sent_by(stream, d_config.access().own_transmitter())) {
            d_code.encode(
                section.first_scrambler + stream, bytes.first(section.stream_bytes[stream]),
                section.bits_of(std::span(bits), stream), section.order, section.redundancy);
        }
        bytes = bytes.subspan(section.stream_bytes[stream]);
    }
}

std::span<const std::uint8_t> FrameCodec::lean_header_bits(const FrameHeader& header)
{
    const Section section = header_section(d_config);
    d_header_bits.resize(static_cast<std::size_t>(section.streams()) * section.order.header.bits());
    d_code.encode(0, header.to_bytes(), d_header_bits);
    return d_header_bits;
}

void FrameCodec::map_header(const FrameHeader& header, int transmitter, std::span<Sample> cells)
{
    const Section section = header_section(d_config);
    encode(section, header.to_bytes(), d_header_bits);
    section.signal->map(transmitter, d_header_bits, cells);
}

void FrameCodec::map_frame(const FrameFormat& format, std::span<const std::uint8_t> bits,
                           Samples& cells, std::span<const Sample> weights)
{
    const Access& access = d_config.access();
    const Section& payload = format.payload();
    const std::size_t n = d_config.waveform()->size();
    check_size("bits", bits.size(), payload.total_bits());
    cells.assign(format.symbols() * n, Sample());
    if (format.header().is_lean) {
        const auto coded = lean_header_bits(format.header());
        d_all_bits.assign(bits.begin(), bits.end());
        payload.for_header_bits([&](int i, int position) { d_all_bits[position] = coded[i]; });
        bits = d_all_bits;
    }
    const auto header = std::span(cells).first(payload.first_symbol * n);
    if (!header.empty()) {
        map_header(format.header(), access.own_transmitter(), header);
    }
    if (d_config.ports() > 1) {
        const Sample weight = weights.empty() ? access.port_weights()[0] : weights[0];
        std::ranges::transform(header, header.begin(), [weight](Sample x) { return weight * x; });
    }
    if (!format.is_silent()) {
        const auto steered = weights.empty() ? nullptr : payload.signal->weighted(weights);
        (steered ? steered : payload.signal)
            ->map(access.own_transmitter(), bits, payload.window().of(std::span(cells), n));
    }
    if (const int ports = format.sounded_ports(); ports > d_config.settings().port) {
        map_sounding(*d_config.waveform(), d_config.settings().port, ports,
                     std::span(cells).last(n));
    }
}

void FrameCodec::demap(const Section& section, std::span<const Sample> cells,
                       std::span<const float> variances, std::vector<float>& llr)
{
    const std::size_t n = d_config.waveform()->size();
    check_size("cells", cells.size(), section.end_symbol() * n);
    check_size("variances", variances.size(), cells.size());
    const SignalMap& map = section.signal->cell_map();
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
    d_demappers.try_emplace(&map, map, settings.mpa_iterations, settings.mpa_algorithm)
        .first->second.demap(d_data, d_variances, std::span(outputs).first(section.streams()));
}

void FrameCodec::decode(const Section& section, std::span<const float> llr, Bytes& bytes)
{
    check_size("llr", llr.size(), section.total_bits());
    bytes.assign(section.total_bytes(), 0);
    for (int stream = 0; stream < section.streams(); ++stream) {
        d_posterior.resize(section.stream_bits[stream]);
        d_code.decode(section.first_scrambler + stream, section.bits_of(llr, stream),
                      nth_of_sizes(std::span(bytes), section.stream_bytes, stream), d_posterior,
                      section.order, section.redundancy);
    }
}

} // namespace gr::ngma

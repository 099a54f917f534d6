// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/frame_codec.h"

#include "dsp/estimate/pilot_layout.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

bool is_scma(const Section& section) { return section.modulation == FrameHeader::scma_modulation; }

Qam qam_of(const Section& section) { return Qam(modulation_names[section.modulation]); }

} // namespace

FrameCodec::FrameCodec(const LinkConfig& config)
    : d_config(config), d_code(config.settings().ldpc_iterations)
{
    if (config.is_scma()) {
        const LinkSettings& settings = config.settings();
        const int cells = count_of(config.pilot_layout()->data_cells());
        d_mpa = std::make_unique<Mpa>(ScmaLayout(settings.codebook, cells, settings.allocation),
                                      settings.mpa_iterations, settings.mpa_algorithm);
        d_scma_amplitude = std::sqrt(static_cast<float>(settings.codebook.resources()) /
                                     static_cast<float>(config.users()));
    }
}

void FrameCodec::encode(const Section& section, std::span<const std::uint8_t> bytes, Bits& bits)
{
    check_size("the frame's body", bytes.size(), section.total_bytes());
    bits.resize(section.total_bits());
    for (int stream = 0; stream < section.streams(); ++stream) {
        d_code.encode(section.first_scrambler + stream, bytes.first(section.stream_bytes[stream]),
                      nth(std::span(bits), stream, section.stream_bits));
        bytes = bytes.subspan(section.stream_bytes[stream]);
    }
}

void FrameCodec::clear_data(const Section& section)
{
    d_data.assign(section.symbols * d_config.pilot_layout()->data_cells().size(), Sample());
}

void FrameCodec::scale_data(float factor)
{
    for (Sample& cell : d_data) {
        cell *= factor;
    }
}

void FrameCodec::map(const Section& section, std::span<const std::uint8_t> bits,
                     std::span<Sample> cells)
{
    check_size("bits", bits.size(), section.total_bits());
    clear_data(section);
    if (is_scma(section)) {
        for (int user = 0; user < section.streams(); ++user) {
            d_mpa->layout().add_user(user, nth(bits, user, section.stream_bits), d_data);
        }
        scale_data(d_scma_amplitude);
    } else {
        qam_of(section).map(bits, d_data);
    }
    d_config.pilot_layout()->insert(d_data, cells);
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
    cells.resize(format.symbols() * n);
    map_header(format.header(), std::span(cells).first(header_cells));
    map(format.payload(), bits, std::span(cells).subspan(header_cells));
}

float FrameCodec::soft_map(const Section& section, std::span<const float> llr,
                           std::span<Sample> cells)
{
    clear_data(section);
    float variance = 0;
    if (is_scma(section)) {
        for (int user = 0; user < section.streams(); ++user) {
            variance +=
                d_mpa->layout().add_soft_user(user, nth(llr, user, section.stream_bits), d_data);
        }
        scale_data(d_scma_amplitude);
        variance *= d_scma_amplitude * d_scma_amplitude;
    } else {
        variance = qam_of(section).soft_map(llr, d_data);
    }
    d_config.pilot_layout()->insert(d_data, cells);
    return variance;
}

void FrameCodec::demap(const Section& section, std::span<const Sample> cells,
                       std::span<const float> variances, std::vector<float>& llr)
{
    const std::size_t n = d_config.waveform()->size();
    check_size("cells", cells.size(), section.end_symbol() * n);
    check_size("variances", variances.size(), cells.size());
    d_config.pilot_layout()->extract(section.window().of(cells, n), d_data);
    d_config.pilot_layout()->extract(section.window().of(variances, n), d_variances);
    llr.resize(section.total_bits());
    if (!is_scma(section)) {
        qam_of(section).demap(d_data, d_variances, llr);
        return;
    }
    scale_data(1 / d_scma_amplitude);
    for (float& variance : d_variances) {
        variance /= d_scma_amplitude * d_scma_amplitude;
    }
    std::array<float*, Codebook::max_users> outputs{};
    for (int user = 0; user < section.streams(); ++user) {
        outputs[user] = nth(std::span(llr), user, section.stream_bits).data();
    }
    d_mpa->detect(d_data, d_variances, std::span(outputs).first(section.streams()));
}

void FrameCodec::Decoded::start(const Section& section)
{
    bytes.resize(section.total_bytes());
    posterior.resize(section.total_bits());
    converged.assign(section.streams(), false);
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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/format.h"

#include "dsp/estimate/pilot_layout.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

constexpr int max_frame_samples = 1 << 20;
constexpr int header_modulation = 1; // QPSK
constexpr int header_rate_numerator = 96;

int rate_numerator_of(double rate)
{
    return static_cast<int>(std::lround(rate * FrameHeader::rate_denominator));
}

int bits_per_symbol(const LinkConfig& config, int modulation)
{
    const int cells = count_of(config.pilot_layout()->data_cells());
    if (modulation == FrameHeader::scma_modulation) {
        const Codebook& codebook = config.settings().codebook;
        return cells / codebook.resources() * codebook.bits_per_codeword();
    }
    return cells * Qam(modulation_names[modulation]).bits_per_symbol();
}

// The rate is a ceiling: the longest stream gets whole symbols, and parity fills them.
Section make_section(const LinkConfig& config, int modulation, int rate_numerator,
                     std::vector<int> stream_bytes, int longest)
{
    const int per_symbol = bits_per_symbol(config, modulation);
    const int info_bits = 8 * longest;
    Section section;
    section.symbols =
        divide_up(info_bits * FrameHeader::rate_denominator, rate_numerator * per_symbol);
    section.modulation = modulation;
    section.stream_bits = section.symbols * per_symbol;
    section.stream_bytes = std::move(stream_bytes);
    return section;
}

int max_symbols(const LinkConfig& config)
{
    return max_frame_samples / config.waveform()->symbol_length();
}

FrameHeader empty_header(const LinkConfig& config)
{
    return {modulation_of(config), rate_numerator_of(config.settings().code_rate),
            std::vector<FrameHeader::Entry>(config.users())};
}

bool suits(const FrameHeader& header, const LinkConfig& config)
{
    const int longest = std::ranges::max(header.users, {}, &FrameHeader::Entry::length).length;
    const bool modulation_fits = config.is_scma()
                                     ? header.modulation == FrameHeader::scma_modulation
                                     : header.modulation < count_of(modulation_names);
    const bool length_fits = config.is_uplink() ? longest <= config.max_packet_bytes()
                                                : longest > 0 && longest <= max_packet_bytes;
    return modulation_fits && length_fits &&
           header.rate_numerator >= rate_numerator_of(min_code_rate) &&
           header.rate_numerator <= rate_numerator_of(max_code_rate);
}

} // namespace

int modulation_of(const LinkConfig& config)
{
    return config.is_scma() ? FrameHeader::scma_modulation
                            : choose("modulation", config.settings().modulation, modulation_names);
}

void refuse_uplink(const LinkConfig& config)
{
    if (config.is_uplink()) {
        refuse("access is scma-uplink; this stage serves one transmitter, so use the iterative "
               "receiver");
    }
}

int Section::total_bytes() const { return std::reduce(stream_bytes.begin(), stream_bytes.end()); }

Section header_section(const LinkConfig& config)
{
    const int bytes = config.is_uplink() ? 0 : FrameHeader::size_in_bytes(config.users());
    return make_section(config, header_modulation, header_rate_numerator, {bytes}, bytes);
}

int largest_packet(const LinkConfig& config)
{
    const std::int64_t symbols = max_symbols(config) - header_section(config).symbols;
    const std::int64_t bits = symbols * bits_per_symbol(config, modulation_of(config)) *
                              rate_numerator_of(config.settings().code_rate) /
                              FrameHeader::rate_denominator;
    if (config.is_uplink()) {
        return checked("slot_bytes", config.settings().slot_bytes, 1,
                       static_cast<int>(bits / 8) - slot_overhead_bytes);
    }
    return static_cast<int>(std::min<std::int64_t>(bits / 8 - crc_bytes, max_packet_bytes));
}

FrameFormat::FrameFormat(const LinkConfig& config, FrameHeader header)
    : d_header(std::move(header)),
      d_first_user(config.settings().user),
      d_slot_bytes(config.is_uplink() ? config.settings().slot_bytes : 0)
{
    const auto size_of = [this](int length) {
        return d_slot_bytes > 0 ? d_slot_bytes + slot_overhead_bytes : length + crc_bytes;
    };
    std::vector<int> stream_bytes;
    int longest = 0;
    for (const auto& entry : d_header.users) {
        stream_bytes.push_back(entry.length > 0 || d_slot_bytes > 0 ? size_of(entry.length) : 0);
        longest = std::max(longest, size_of(entry.length));
    }
    d_payload = make_section(config, d_header.modulation, d_header.rate_numerator,
                             std::move(stream_bytes), longest);
    d_payload.first_symbol = header_section(config).symbols;
    d_payload.first_scrambler = 1;
}

void FrameFormat::check_packet_size(const LinkConfig& config, std::size_t bytes)
{
    checked("the packet's size in bytes", bytes, 1, config.max_packet_bytes());
}

void FrameFormat::check_packets(const LinkConfig& config, std::span<const Packet> packets)
{
    check_size("the list of packets, one for each user,", packets.size(),
               config.users_per_transmitter());
    std::size_t longest = 0;
    for (const Packet& packet : packets) {
        longest = std::max(longest, packet.data.size());
    }
    check_packet_size(config, config.is_uplink() ? std::max<std::size_t>(longest, 1) : longest);
}

FrameFormat FrameFormat::for_slot(const LinkConfig& config)
{
    FrameHeader header = empty_header(config);
    std::ranges::fill(header.users, FrameHeader::Entry{.length = config.max_packet_bytes()});
    return {config, std::move(header)};
}

FrameFormat FrameFormat::for_packets(const LinkConfig& config, std::span<const Packet> packets,
                                     std::span<const int> sequences)
{
    check_packets(config, packets);
    FrameHeader header = empty_header(config);
    for (std::size_t i = 0; i < packets.size(); ++i) {
        header.users[config.settings().user + i] = {
            count_of(packets[i].data), packets[i].more,
            checked("sequence", sequences[i], 0, FrameHeader::sequence_modulus - 1)};
    }
    return {config, std::move(header)};
}

std::optional<FrameFormat> FrameFormat::parse(const LinkConfig& config,
                                              std::span<const std::uint8_t> header)
{
    auto fields = FrameHeader::from_bytes(header, config.users());
    if (!fields || !suits(*fields, config)) {
        return std::nullopt;
    }
    FrameFormat format(config, std::move(*fields));
    if (format.symbols() > max_symbols(config)) {
        return std::nullopt;
    }
    return format;
}

Bytes FrameFormat::pack(std::span<const Packet> packets) const
{
    Bytes body;
    body.reserve(d_payload.total_bytes());
    if (d_slot_bytes > 0) {
        // The other users' slots stay zeros, which fail their CRC.
        body.resize(static_cast<std::size_t>(d_first_user) * d_payload.stream_bytes[0]);
        append_slot(body, d_header.users[d_first_user], packets[0].data, d_slot_bytes);
        body.resize(d_payload.total_bytes());
        return body;
    }
    for (std::size_t user = 0; user < packets.size(); ++user) {
        if (!packets[user].data.empty()) {
            append_packet(body, d_header.users[user], packets[user].data);
        }
    }
    return body;
}

std::vector<ReceivedPacket> FrameFormat::unpack(std::span<const std::uint8_t> body,
                                                std::span<const Measurement> measured) const
{
    check_size("the frame's body", body.size(), d_payload.total_bytes());
    std::vector<ReceivedPacket> packets;
    for (int user = 0; user < d_payload.streams(); ++user) {
        const auto stream = body.first(d_payload.stream_bytes[user]);
        body = body.subspan(stream.size());
        if (stream.empty()) {
            continue;
        }
        FrameHeader::Entry entry = d_header.users[user];
        const auto data = d_slot_bytes > 0 ? read_slot(stream, entry) : read_packet(stream, entry);
        if (!data && d_slot_bytes > 0) {
            continue;
        }
        const Measurement own =
            measured.empty() ? Measurement() : measured[std::min(user, count_of(measured) - 1)];
        packets.push_back({.user = user,
                           .sequence = entry.sequence,
                           .length = entry.length,
                           .more = entry.more,
                           .ok = data.has_value(),
                           .data = data.value_or(Bytes()),
                           .snr_db = own.snr_db,
                           .cfo_hz = own.cfo_hz});
    }
    return packets;
}

} // namespace gr::ngma

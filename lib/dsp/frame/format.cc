// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/format.h"

#include "dsp/estimate/pilot_layout.h"
#include "dsp/rsma/planner.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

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

Section make_section(const LinkConfig& config, const FrameHeader& header,
                     const std::vector<int>& message_bytes)
{
    std::vector<int> bytes = message_bytes;
    std::vector bits(bytes.size(), bits_per_symbol(config, header.modulation));
    std::vector rates(bytes.size(), header.rate_numerator);
    if (header.split) {
        int common = 0;
        for (int& own : bytes) {
            const int part = common_bytes(own, header.split->common_share);
            common += part;
            own -= part;
        }
        bytes.insert(bytes.begin(), common);
        rates.insert(rates.begin(), rate_numerator_of(header.split->common_rate));
        bits = config.rsma_grid()->stream_bits(*header.split);
    }
    Section section = Section::holding(std::move(bytes), bits, rates);
    section.modulation = header.modulation;
    section.split = header.split;
    return section;
}

int max_symbols(const LinkConfig& config)
{
    return max_frame_samples / config.waveform()->symbol_length();
}

FrameHeader empty_header(const LinkConfig& config)
{
    const auto split = config.is_rsma() ? std::optional(config.rsma_plan()->split) : std::nullopt;
    return {modulation_of(config),
            rate_numerator_of(split ? split->private_rate : config.settings().code_rate),
            std::vector<FrameHeader::Entry>(config.users()), split};
}

bool is_code_rate(int numerator)
{
    return numerator >= rate_numerator_of(min_code_rate) &&
           numerator <= rate_numerator_of(max_code_rate);
}

bool is_valid(const RateSplit& split)
{
    return split.common_modulation < count_of(modulation_names) && split.common_load <= 1 &&
           split.common_share <= 1 && is_code_rate(rate_numerator_of(split.common_rate));
}

bool suits(const FrameHeader& header, const LinkConfig& config)
{
    const int longest = std::ranges::max(header.users, {}, &FrameHeader::Entry::length).length;
    const bool modulation_fits = config.is_scma()
                                     ? header.modulation == FrameHeader::scma_modulation
                                     : header.modulation < count_of(modulation_names);
    const bool length_fits = config.is_uplink() ? longest <= config.max_packet_bytes()
                                                : longest > 0 && longest <= max_packet_bytes;
    return modulation_fits && length_fits && is_code_rate(header.rate_numerator) &&
           (!header.split || is_valid(*header.split));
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

Section header_section(const LinkConfig& config)
{
    const int bytes =
        config.is_uplink() ? 0 : FrameHeader::size_in_bytes(config.users(), config.is_rsma());
    return make_section(config, {header_modulation, header_rate_numerator, {}, {}}, {bytes});
}

int largest_packet(const LinkConfig& config)
{
    const FrameHeader header = empty_header(config);
    const int room = max_symbols(config) - header_section(config).symbols;
    const int overhead = config.is_uplink() ? slot_overhead_bytes : crc_bytes;
    int largest = 0;
    for (int step = max_packet_bytes; step > 0; step /= 2) {
        const std::vector sizes(config.users(), largest + step + overhead);
        if (largest + step <= max_packet_bytes &&
            make_section(config, header, sizes).symbols <= room) {
            largest += step;
        }
    }
    if (largest == 0) {
        refuse("no packet fits a frame; the streams must have more cells or higher code rates");
    }
    return config.is_uplink() ? checked("slot_bytes", config.settings().slot_bytes, 1, largest)
                              : largest;
}

FrameFormat::FrameFormat(const LinkConfig& config, FrameHeader header)
    : d_header(std::move(header)),
      d_first_user(config.settings().user),
      d_slot_bytes(config.is_uplink() ? config.settings().slot_bytes : 0)
{
    for (const auto& entry : d_header.users) {
        const int packet = entry.length > 0 ? entry.length + crc_bytes : 0;
        d_message_bytes.push_back(d_slot_bytes > 0 ? d_slot_bytes + slot_overhead_bytes : packet);
    }
    d_payload = make_section(config, d_header, d_message_bytes);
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
        header.users[(config.is_uplink() ? config.settings().user : 0) + i] = {
            count_of(packets[i].data), packets[i].more,
            checked("sequence", sequences[i], 0, FrameHeader::sequence_modulus - 1)};
    }
    return {config, std::move(header)};
}

std::optional<FrameFormat> FrameFormat::parse(const LinkConfig& config,
                                              std::span<const std::uint8_t> header)
{
    auto fields = FrameHeader::from_bytes(header, config.users(), config.is_rsma());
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
    return d_header.split ? split_messages(body, d_message_bytes, d_header.split->common_share)
                          : body;
}

std::vector<ReceivedPacket> FrameFormat::unpack(std::span<const std::uint8_t> body,
                                                std::span<const Measurement> measured) const
{
    check_size("the frame's body", body.size(), d_payload.total_bytes());
    Bytes merged;
    if (d_header.split) {
        body = merged = merge_messages(body, d_message_bytes, d_header.split->common_share);
    }
    std::vector<ReceivedPacket> packets;
    for (int user = 0; user < count_of(d_message_bytes); ++user) {
        const auto stream = nth_of_sizes(body, d_message_bytes, user);
        if (stream.empty() ||
            (d_header.split && d_header.split->precoded && user != d_first_user)) {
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

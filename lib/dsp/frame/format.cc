// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/format.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int max_frame_samples = 1 << 20;
constexpr int header_rate_numerator = 96;

int max_symbols(const LinkConfig& config)
{
    return max_frame_samples / config.waveform()->symbol_length();
}

int field_bytes(const LinkConfig& config) { return count_of(config.access().choice().fields); }

bool suits(const FrameHeader& header, const LinkConfig& config)
{
    const int longest = std::ranges::max(header.users, {}, &FrameHeader::Entry::length).length;
    const int slot_bytes = config.access().slot_bytes();
    const int rate = header.choice.rate_numerator;
    return (slot_bytes > 0 ? longest <= slot_bytes : longest > 0 && longest <= max_packet_bytes) &&
           rate >= FrameChoice::numerator_of(min_code_rate) &&
           rate <= FrameChoice::numerator_of(max_code_rate);
}

FrameChoice choice_for(const LinkConfig& config, std::span<const Packet> packets)
{
    const FrameChoice links = config.access().choice();
    FrameChoice choice = links;
    // From the last packet to the first, which so has the last word.
    for (std::size_t left = packets.size(); left > 0; --left) {
        const Packet& packet = packets[left - 1];
        if (packet.modulation) {
            choice.modulation =
                choose("the frame's modulation", *packet.modulation, modulation_names);
        }
        if (packet.code_rate) {
            choice.rate_numerator = FrameChoice::numerator_of(
                checked("the frame's code_rate", *packet.code_rate, min_code_rate, max_code_rate));
        }
    }
    if (choice != links && config.access().slot_bytes() > 0) {
        refuse("the frame has a modulation or code_rate of its own; without a header to say so, it "
               "must have the link's");
    }
    if (!config.access().signal(choice)) {
        refuse("the frame has a modulation of its own; this link's is its codebook");
    }
    return choice;
}

} // namespace

Section header_section(const LinkConfig& config)
{
    const Access& access = config.access();
    const int bytes = access.slot_bytes() > 0
                          ? 0
                          : FrameHeader::size_in_bytes(access.users(), field_bytes(config));
    return Section::holding(access.header_signal(), {bytes}, header_rate_numerator);
}

int largest_packet(const LinkConfig& config)
{
    const Access& access = config.access();
    const FrameChoice choice = access.choice();
    const int sounding = access.with_sounding(choice, 0) != choice ? 1 : 0;
    const int room = max_symbols(config) - header_section(config).symbols - sounding;
    const int overhead = access.slot_bytes() > 0 ? slot_overhead_bytes : crc_bytes;
    int largest = 0;
    for (int step = max_packet_bytes; step > 0; step /= 2) {
        const std::vector sizes(access.users(), largest + step + overhead);
        if (largest + step <= max_packet_bytes &&
            Section::holding(access.signal(choice), sizes, choice.rate_numerator).symbols <= room) {
            largest += step;
        }
    }
    if (largest == 0) {
        refuse("no packet fits a frame; the streams must have more cells or higher code rates");
    }
    return access.slot_bytes() > 0 ? checked("slot_bytes", access.slot_bytes(), 1, largest)
                                   : largest;
}

FrameFormat::FrameFormat(const LinkConfig& config, FrameHeader header,
                         std::shared_ptr<const Signal> signal)
    : d_header(std::move(header)),
      d_first_user(config.access().first_user()),
      d_slot_bytes(config.access().slot_bytes())
{
    for (const auto& entry : d_header.users) {
        const int packet = entry.length > 0 ? entry.length + crc_bytes : 0;
        d_message_bytes.push_back(d_slot_bytes > 0 ? d_slot_bytes + slot_overhead_bytes : packet);
    }
    d_payload =
        Section::holding(std::move(signal), d_message_bytes, d_header.choice.rate_numerator);
    d_payload.first_symbol = header_section(config).symbols;
    d_payload.first_scrambler = 1;
}

void FrameFormat::check_packet_size(const LinkConfig& config, std::size_t bytes)
{
    checked("the packet's size in bytes", bytes, 1, config.max_packet_bytes());
}

void FrameFormat::check_packets(const LinkConfig& config, std::span<const Packet> packets)
{
    for_packets(config, packets, std::vector(packets.size(), 0));
}

FrameFormat FrameFormat::for_slot(const LinkConfig& config)
{
    const FrameChoice choice = config.access().choice();
    const FrameHeader::Entry entry{.length = config.max_packet_bytes()};
    return {config, {choice, std::vector(config.users(), entry)}, config.access().signal(choice)};
}

FrameFormat FrameFormat::for_packets(const LinkConfig& config, std::span<const Packet> packets,
                                     std::span<const int> sequences)
{
    const Access& access = config.access();
    check_size("the list of packets, one for each user,", packets.size(),
               config.users_per_transmitter());
    // A slot may stay empty.
    std::size_t longest = access.slot_bytes() > 0 ? 1 : 0;
    for (const Packet& packet : packets) {
        longest = std::max(longest, packet.data.size());
    }
    check_packet_size(config, longest);

    const FrameChoice choice =
        access.with_sounding(choice_for(config, packets), std::ranges::max(sequences));
    FrameHeader header{choice, std::vector<FrameHeader::Entry>(access.users())};
    for (std::size_t i = 0; i < packets.size(); ++i) {
        header.users[access.first_user() + i] = {
            count_of(packets[i].data), packets[i].more,
            checked("sequence", sequences[i], 0, FrameHeader::sequence_modulus - 1)};
    }
    FrameFormat format(config, std::move(header), access.signal(choice));
    checked("the number of symbols, at the frame's modulation and code_rate,", format.symbols(), 1,
            max_symbols(config));
    return format;
}

std::optional<FrameFormat> FrameFormat::parse(const LinkConfig& config,
                                              std::span<const std::uint8_t> header)
{
    auto fields = FrameHeader::from_bytes(header, config.users(), field_bytes(config));
    if (!fields || !suits(*fields, config)) {
        return std::nullopt;
    }
    auto signal = config.access().signal(fields->choice);
    if (!signal) {
        return std::nullopt;
    }
    FrameFormat format(config, std::move(*fields), std::move(signal));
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
    return d_payload.signal->to_streams(std::move(body), d_message_bytes);
}

std::vector<Bytes> FrameFormat::decided(std::span<const std::uint8_t> body) const
{
    const Bytes messages =
        d_payload.signal->to_messages({body.begin(), body.end()}, d_message_bytes);
    const int leading = d_slot_bytes > 0 ? slot_overhead_bytes - crc_bytes : 0;
    std::vector<Bytes> users(d_message_bytes.size());
    for (int user = 0; user < count_of(users); ++user) {
        const auto stream = nth_of_sizes(std::span(messages), d_message_bytes, user);
        if (!stream.empty()) {
            users[user].assign(stream.begin() + leading, stream.end() - crc_bytes);
        }
    }
    return users;
}

std::vector<ReceivedPacket> FrameFormat::unpack(std::span<const std::uint8_t> body,
                                                std::span<const Measurement> measured) const
{
    check_size("the frame's body", body.size(), d_payload.total_bytes());
    const Bytes messages =
        d_payload.signal->to_messages({body.begin(), body.end()}, d_message_bytes);

    std::vector<ReceivedPacket> packets;
    for (int user = 0; user < count_of(d_message_bytes); ++user) {
        const auto stream = nth_of_sizes(std::span(messages), d_message_bytes, user);
        if (stream.empty() || !d_payload.signal->reaches(user)) {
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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/format.h"

#include "dsp/frame/packet_run.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

int max_symbols(const LinkConfig& config)
{
    return max_frame_samples / config.waveform()->symbol_length();
}

bool suits(const FrameHeader& header, const LinkConfig& config)
{
    const int longest = std::ranges::max(header.users, {}, &FrameHeader::Entry::length).length;
    // A lean header needs both signs of a QAM point.
    if (header.version() != header_version(config) ||
        (header.is_lean && header.choice.modulation == 0) ||
        header.choice.rate_numerator < FrameChoice::numerator_of(min_code_rate) ||
        header.choice.rate_numerator > FrameChoice::numerator_of(max_code_rate)) {
        return false;
    }
    const int slot_bytes = config.access().slot_bytes();
    return header.two_way ||
           (std::ranges::all_of(header.users, is_possible) &&
            (slot_bytes > 0 ? longest <= slot_bytes : longest > 0 && longest <= max_packet_bytes));
}

// A two-way header gives the length itself, which must hold it and some bits of each code block.
bool has_room(const Section& payload)
{
    const HeaderPlace& header = payload.order.header;
    const int bits = payload.stream_bits[0] - header.bits();
    const int blocks = blocks_for(payload.stream_bytes[0]);
    return payload.stream_bits[0] >= header.span * payload.order.cell_bits && bits >= blocks &&
           bits / std::max(blocks, 1) < LdpcCode::max_n;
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
        refuse("the frame has a modulation of its own; an SCMA link sends its codebook's "
               "codewords, so give none");
    }
    if (has_lean_frames(config) && choice.modulation == 0) {
        refuse("the modulation is bpsk; in lean frames it must be qpsk or higher");
    }
    return choice;
}

bool has_seal(const Packet& packet) { return packet.seal.has_value(); }

PacketRun run_of(std::span<const Packet> packets, std::size_t user, std::size_t users)
{
    PacketRun run;
    for (std::size_t at = user; at < packets.size(); at += users) {
        if (!packets[at].data.empty()) {
            run.push_back(&packets[at]);
        }
    }
    return run;
}

Section payload_for(const LinkConfig& config, std::shared_ptr<const Signal> signal,
                    std::vector<int> message_bytes, int rate_numerator)
{
    const Section header = header_section(config);
    Section payload = Section::holding(std::move(signal), std::move(message_bytes), rate_numerator,
                                       header.order.header);
    payload.first_symbol = has_lean_frames(config) ? 0 : header.symbols;
    payload.first_scrambler = 1;
    return payload;
}

} // namespace

int largest_packet(const LinkConfig& config)
{
    const Access& access = config.access();
    const FrameChoice choice = choice_for(config, {});
    const int sounding = access.with_sounding(choice, 0) != choice ? 1 : 0;
    const int room = max_symbols(config) - sounding;
    const int overhead = access.slot_bytes() > 0 ? slot_overhead_bytes : crc_bytes;
    int largest = 0;
    for (int step = max_packet_bytes; step > 0; step /= 2) {
        const std::vector sizes(access.users(), largest + step + overhead);
        if (largest + step <= max_packet_bytes &&
            payload_for(config, access.signal(choice), sizes, choice.rate_numerator).end_symbol() <=
                room) {
            largest += step;
        }
    }
    if (largest == 0) {
        refuse("no packet fits a frame; the streams must have more cells or higher code rates");
    }
    return access.slot_bytes() > 0 ? checked("slot_bytes", access.slot_bytes(), 1, largest)
                                   : largest;
}

int packets_in_a_frame(const LinkConfig& config, int packet_bytes)
{
    FrameFormat::check_packet_size(config, std::max(packet_bytes, 0));
    const FrameChoice choice = config.access().choice();
    const auto fits = [&](int packets) {
        const std::vector sizes(config.users(), packets * (packet_bytes + crc_bytes));
        return payload_for(config, config.access().signal(choice), sizes, choice.rate_numerator)
                   .symbols <= max_symbols(config);
    };
    int packets = has_lean_frames(config)
                      ? std::clamp(frame_bytes(config) / packet_bytes, 1, FrameHeader::max_packets)
                      : 1;
    while (packets > 1 && !fits(packets)) {
        --packets;
    }
    return packets;
}

FrameFormat::FrameFormat(const LinkConfig& config, FrameHeader header,
                         std::shared_ptr<const Signal> signal)
    : d_header(std::move(header)),
      d_first_user(config.access().first_user()),
      d_slot_bytes(config.access().slot_bytes())
{
    for (const auto& run : d_header.users) {
        d_message_bytes.push_back(d_slot_bytes > 0 ? d_slot_bytes + slot_overhead_bytes
                                                   : message_bytes(run));
    }
    d_payload =
        payload_for(config, std::move(signal), d_message_bytes, d_header.choice.rate_numerator);
    if (const auto& two_way = d_header.two_way) {
        d_payload.resize(two_way->symbols);
        d_payload.redundancy = {two_way->redundancy_version, d_header.choice.rate_numerator};
    }
}

void FrameFormat::check_packet_size(const LinkConfig& config, std::size_t bytes)
{
    checked("the packet's size in bytes", bytes, 1, config.max_packet_bytes());
}

void FrameFormat::check_packets(const LinkConfig& config, std::span<const Packet> packets)
{
    for_packets(config, packets, std::vector(config.users_per_transmitter(), 0));
}

bool FrameFormat::can_share(const LinkConfig& config, std::span<const Packet> packets)
{
    const int users = config.users_per_transmitter();
    std::vector<int> sizes;
    for (int user = 0; user < users; ++user) {
        const FrameHeader::Run run = describe_run(run_of(packets, user, users), 0);
        if (run.packets > FrameHeader::max_packets ||
            (run.packets > 1 && run.bytes > frame_bytes(config))) {
            return false;
        }
        sizes.push_back(message_bytes(run));
    }
    const FrameChoice choice = choice_for(config, packets);
    return has_lean_frames(config) &&
           payload_for(config, config.access().signal(choice), sizes, choice.rate_numerator)
                   .symbols <= max_symbols(config);
}

FrameFormat FrameFormat::for_slot(const LinkConfig& config)
{
    const FrameChoice choice = config.access().choice();
    const FrameHeader::Run run{{.length = config.max_packet_bytes()}};
    return {config,
            {choice, std::vector(config.users(), run), has_lean_frames(config)},
            config.access().signal(choice)};
}

FrameFormat FrameFormat::for_packets(const LinkConfig& config, std::span<const Packet> packets,
                                     std::span<const int> sequences)
{
    const Access& access = config.access();
    const std::size_t users = config.users_per_transmitter();
    if (is_two_way(config)) {
        refuse(
            "framing is two-way, whose frames only a station sends; here it must be plain or lean");
    }
    if (!has_lean_frames(config) || packets.empty() || packets.size() % users != 0) {
        check_size("the list of packets, one for each user,", packets.size(), users);
    }
    // A slot may stay empty.
    std::size_t longest = access.slot_bytes() > 0 ? 1 : 0;
    for (const Packet& packet : packets) {
        longest = std::max(longest, packet.data.size());
    }
    check_packet_size(config, longest);

    const FrameChoice choice =
        access.with_sounding(choice_for(config, packets), std::ranges::max(sequences));
    FrameHeader header{choice, std::vector<FrameHeader::Run>(access.users()),
                       has_lean_frames(config)};
    for (std::size_t user = 0; user < users; ++user) {
        const FrameHeader::Run& run = header.users[access.first_user() + user] =
            describe_run(run_of(packets, user, users), checked("sequence", sequences[user], 0,
                                                               FrameHeader::sequence_modulus - 1));
        checked("a user's packets in a frame", run.packets, 0, FrameHeader::max_packets);
        checked("a user's bytes in a frame", run.bytes, 0, max_frame_bytes);
    }
    if (access.slot_bytes() == 0 && std::ranges::any_of(packets, has_seal)) {
        FrameHeader sealed = header;
        for (FrameHeader::Run& run : sealed.users) {
            run.ends_sealed = run.packets > 0 && !run.last_has_more;
        }
        // Packets that fill the longest frame to its last bytes go without.
        if (FrameFormat(config, sealed, access.signal(choice)).symbols() <= max_symbols(config)) {
            header = std::move(sealed);
        }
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
    if (format.symbols() > max_symbols(config) ||
        (format.header().two_way && !has_room(format.payload()))) {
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
        append_slot(body, d_header.users[d_first_user], packets[0], d_slot_bytes);
        body.resize(d_payload.total_bytes());
        return body;
    }
    for (std::size_t user = 0; user < d_header.users.size(); ++user) {
        append_run(body, d_header.users[user], run_of(packets, user, d_header.users.size()));
    }
    return d_payload.signal->to_streams(std::move(body), d_message_bytes);
}

bool FrameFormat::may_lack_packets(std::span<const std::uint8_t> body) const
{
    const auto packets = unpack(body);
    return d_slot_bytes > 0 ? packets.size() < d_message_bytes.size()
                            : !std::ranges::all_of(packets, &ReceivedPacket::ok);
}

Bytes FrameFormat::mended(std::span<const std::uint8_t> body,
                          std::span<const std::uint8_t> other) const
{
    const Signal& signal = *d_payload.signal;
    Bytes messages = signal.to_messages({body.begin(), body.end()}, d_message_bytes);
    const Bytes others = signal.to_messages({other.begin(), other.end()}, d_message_bytes);
    const auto take_over = [&](std::span<const std::uint8_t> part) {
        std::ranges::copy(part, messages.begin() + (part.data() - others.data()));
    };
    for (int user = 0; user < count_of(d_message_bytes); ++user) {
        const auto stream = nth_of_sizes(std::span(others), d_message_bytes, user);
        if (d_slot_bytes > 0) {
            if (FrameHeader::Entry entry; read_slot(stream, entry)) {
                take_over(stream);
            }
            continue;
        }
        // A packet's CRC covers its entry, and so vouches for its place in a list of lengths too.
        const FrameHeader::Run& run = d_header.users[user];
        const auto packets = split_run(run, stream);
        for (int i = 0; i < count_of(packets); ++i) {
            if (read_packet(packets[i].bytes, packets[i].entry)) {
                take_over(packets[i].bytes);
                list_entry(run, i, packets[i].entry,
                           nth_of_sizes(std::span(messages), d_message_bytes, user));
            }
        }
    }
    return signal.to_streams(std::move(messages), d_message_bytes);
}

std::vector<Bytes> FrameFormat::decided(std::span<const std::uint8_t> body) const
{
    const Bytes messages =
        d_payload.signal->to_messages({body.begin(), body.end()}, d_message_bytes);
    std::vector<Bytes> users(d_message_bytes.size());
    for (int user = 0; user < count_of(users); ++user) {
        const auto stream = nth_of_sizes(std::span(messages), d_message_bytes, user);
        if (d_slot_bytes > 0) {
            users[user].assign(stream.end() - crc_bytes - d_slot_bytes, stream.end() - crc_bytes);
            continue;
        }
        for (const auto& [entry, bytes] : split_run(d_header.users[user], stream)) {
            users[user].insert(users[user].end(), bytes.begin(), bytes.begin() + entry.length);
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
        const Measurement own =
            measured.empty() ? Measurement() : measured[std::min(user, count_of(measured) - 1)];
        const auto add = [&](const FrameHeader::Entry& entry, std::optional<Packet> read) {
            packets.push_back({.user = user,
                               .sequence = entry.sequence,
                               .length = entry.length,
                               .more = entry.more,
                               .ok = read.has_value(),
                               .data = read ? std::move(read->data) : Bytes(),
                               .snr_db = own.snr_db,
                               .cfo_hz = own.cfo_hz,
                               .seal = read ? read->seal : std::nullopt});
        };
        if (d_slot_bytes == 0) {
            for (const auto& [entry, bytes] : split_run(d_header.users[user], stream)) {
                add(entry, read_packet(bytes, entry));
            }
        } else if (FrameHeader::Entry entry; auto read = read_slot(stream, entry)) {
            add(entry, std::move(read));
        }
    }
    return packets;
}

} // namespace gr::ngma

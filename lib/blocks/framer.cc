// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/framer.h>

#include "blocks/frame_tag.h"
#include "blocks/outbox.h"
#include "blocks/packet_queue.h"
#include "blocks/radio_clock.h"
#include "blocks/steering.h"
#include "dsp/support/checks.h"

#include <condition_variable>
#include <set>
#include <thread>

namespace gr::ngma {
namespace {

using Clock = PacketQueue::Clock;
using namespace std::chrono_literals;

class framer_impl final : public WithOutbox<framer>
{
public:
    explicit framer_impl(const LinkConfig& config)
        : WithOutbox("ngma_framer", {}, {1}),
          d_config(config),
          d_steering(config),
          d_pdus(config.users_per_transmitter()),
          d_sequences(config.users_per_transmitter())
    {
        // Refuses a link whose frames it cannot make.
        FrameFormat::check_packets(config, std::vector(d_sequences.size(), Packet{{0}}));
        if (has_lean_frames(config)) {
            // Packets can share a frame only while they wait here, and not in a buffer.
            set_max_output_buffer(0, 4096);
        }
        add_port("in", std::nullopt);
        for (int user = 0; user < config.users_per_transmitter(); ++user) {
            add_port(text("in", user), user);
        }
        message_port_register_in(pmt::mp("port_channel"));
        set_msg_handler(pmt::mp("port_channel"), [this](const pmt::pmt_t& report) {
            try {
                d_steering.take(report);
            } catch (const std::exception& error) {
                report_fault(text("ignored a report of the ports' channel: ", error.what()));
            }
        });
        // GNU Radio's own handler would end this block with the first of several PDU sources.
        set_msg_handler(d_system_port, [this](const pmt::pmt_t& message) {
            if (pmt::is_pair(message) && pmt::eq(pmt::car(message), d_pmt_done)) {
                ++d_ended_sources;
                d_last_message = Clock::now();
            }
        });
    }

    bool send(const std::vector<Packet>& packets, double timeout_s) override
    {
        constexpr std::size_t max_frames = 64;
        FrameFormat::check_packets(d_config, packets);
        for (const Packet& packet : packets) {
            checked("sequence", packet.sequence.value_or(0), 0, FrameHeader::sequence_modulus - 1);
        }
        {
            std::unique_lock lock(d_mutex);
            const std::chrono::duration<double> timeout(checked("timeout_s", timeout_s, 0.0, 1e6));
            if (!d_room.wait_for(lock, timeout, [this] { return d_frames.size() < max_frames; })) {
                return false;
            }
            d_frames.push_back(packets);
        }
        wake();
        return true;
    }

    void close() override
    {
        d_closed = true;
        wake();
    }

    int general_work(int room, gr_vector_int& /*available*/, gr_vector_const_void_star& /*inputs*/,
                     gr_vector_void_star& outputs) override
    {
        if (!has_output()) {
            // Read first: a frame that is sent just before close() must not be missed.
            const bool ending = d_closed || sources_have_ended();
            if (const auto packets = next_frame()) {
                try {
                    post_frame(*packets);
                } catch (const std::invalid_argument& error) {
                    report_fault(text("dropped a frame: ", error.what()));
                    wake();
                }
            } else if (!d_pdus.empty()) {
                std::this_thread::sleep_for(500us);
                wake();
            } else if (ending) {
                d_closed = false;
                d_ended_sources = 0;
                d_heard_ports.clear();
                return WORK_DONE;
            }
        }
        return deliver(room, outputs);
    }

private:
    // Once a source has returned nothing, the scheduler sleeps until it gets a message.
    void wake() { _post(d_system_port, pmt::PMT_NIL); }

    void add_port(const std::string& name, std::optional<int> user)
    {
        message_port_register_in(pmt::mp(name));
        set_msg_handler(pmt::mp(name), [this, user](const pmt::pmt_t& message) {
            d_heard_ports.insert(user);
            d_last_message = Clock::now();
            try {
                accept(message, user);
            } catch (const std::exception& error) {
                report_fault(text("dropped a message: ", error.what()));
            }
        });
    }

    void accept(const pmt::pmt_t& message, std::optional<int> port_user)
    {
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message))) {
            refuse("it is not a PDU of bytes; it must be a pair of metadata and a u8vector");
        }
        const pmt::pmt_t metadata = pmt::car(message);
        FrameFormat::check_packet_size(d_config, pmt::length(pmt::cdr(message)));
        const int user = port_user ? *port_user : user_in(metadata);
        Packet packet{pmt::u8vector_elements(pmt::cdr(message)),
                      pmt::eq(entry_in(metadata, "more"), pmt::PMT_T)};
        if (const pmt::pmt_t time = entry_in(metadata, "tx_time"); !pmt::is_null(time)) {
            packet.tx_time = radio_time_of("its tx_time", time);
        }
        if (const pmt::pmt_t name = entry_in(metadata, "modulation"); !pmt::is_null(name)) {
            packet.modulation = pmt::write_string(name);
        }
        if (const pmt::pmt_t rate = entry_in(metadata, "code_rate"); !pmt::is_null(rate)) {
            packet.code_rate = number_of(rate).value_or(unmeasured);
        }
        if (packet.modulation || packet.code_rate) {
            // Checked alone, so that it cannot take other users' packets down with it.
            std::vector<Packet> frame(d_sequences.size());
            frame[user] = packet;
            FrameFormat::check_packets(d_config, frame);
        }
        if (!d_pdus.push(user, std::move(packet))) {
            refuse("packets come faster than they are sent, and the queue holds its ",
                   PacketQueue::max_bytes >> 20, " MiB");
        }
    }

    int user_in(const pmt::pmt_t& metadata) const
    {
        const pmt::pmt_t user = entry_in(metadata, "user");
        if (d_config.users_per_transmitter() == 1 || pmt::is_null(user)) {
            return 0;
        }
        const auto number = number_of(user);
        if (!number) {
            refuse("its user is ", user, "; it must be a number");
        }
        return static_cast<int>(
            checked("its user", *number, 0, d_config.users_per_transmitter() - 1));
    }

    // A block cannot see how many sources feed it. With fewer ends than users, one may be slow
    // to start, so wait a while for it.
    bool sources_have_ended() const
    {
        return d_ended_sources >= std::max<std::size_t>(d_heard_ports.size(), 1) &&
               (d_ended_sources >= d_sequences.size() || Clock::now() - d_last_message > 500ms);
    }

    // Packets that ask for different times, modulations or rates go in different frames.
    bool can_share(std::span<const Packet> packets) const
    {
        const Packet& first = *std::ranges::find_if(
            packets, [](const Packet& packet) { return !packet.data.empty(); });
        const auto suits = [&](const Packet& packet) {
            return packet.data.empty() ||
                   (packet.tx_time == first.tx_time && packet.modulation == first.modulation &&
                    packet.code_rate == first.code_rate);
        };
        return has_lean_frames(d_config) &&
               std::ranges::all_of(packets.last(d_sequences.size()), suits) &&
               FrameFormat::can_share(d_config, packets);
    }

    std::optional<std::vector<Packet>> next_frame()
    {
        const std::scoped_lock lock(d_mutex);
        if (d_frames.empty()) {
            return d_pdus.pop_frame(std::bind_front(&framer_impl::can_share, this));
        }
        std::vector<Packet> packets = std::move(d_frames.front());
        d_frames.pop_front();
        d_room.notify_all();
        return packets;
    }

    void post_frame(const std::vector<Packet>& packets)
    {
        for (std::size_t user = 0; user < std::min(packets.size(), d_sequences.size()); ++user) {
            d_sequences[user] = packets[user].sequence.value_or(d_sequences[user]);
        }
        const auto format =
            FrameFormat::for_packets(d_steering.link_for(packets), packets, d_sequences);
        std::optional<RadioTime> start;
        for (std::size_t at = 0; at < packets.size(); ++at) {
            const std::size_t user = at % d_sequences.size();
            if (const auto& time = packets[at].tx_time) {
                start = std::min(*time, start.value_or(*time));
            }
            if (!packets[at].data.empty()) {
                d_sequences[user] = (d_sequences[user] + 1) % FrameHeader::sequence_modulus;
            }
        }
        d_body = format.pack(packets);
        post_items(0, d_body);
        post_tag(0, frame_key(), d_steering.described(describe_frame(format)));
        if (start) {
            post_tag(0, pmt::mp("tx_time"), to_pmt(*start));
        }
    }

    LinkConfig d_config;
    Steering d_steering;
    PacketQueue d_pdus;
    std::vector<int> d_sequences;
    Bytes d_body;

    std::set<std::optional<int>> d_heard_ports;
    std::size_t d_ended_sources = 0;
    Clock::time_point d_last_message;

    std::mutex d_mutex;
    std::condition_variable d_room;
    std::deque<std::vector<Packet>> d_frames;
    std::atomic<bool> d_closed = false;
};

} // namespace

framer::sptr framer::make(const LinkConfig& config)
{
    return gnuradio::make_block_sptr<framer_impl>(config);
}

} // namespace gr::ngma

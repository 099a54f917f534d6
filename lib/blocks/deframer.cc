// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/deframer.h>

#include "blocks/frame_stage.h"
#include "blocks/radio_clock.h"

#include <gnuradio/thread/thread.h>

namespace gr::ngma {
namespace {

pmt::pmt_t pdu_of(const ReceivedPacket& packet)
{
    pmt::pmt_t metadata = pmt::make_dict();
    metadata = with_entry(metadata, "user", pmt::from_long(packet.user));
    metadata = with_entry(metadata, "sequence", pmt::from_long(packet.sequence));
    metadata = with_entry(metadata, "more", pmt::from_bool(packet.more));
    metadata = with_entry(metadata, "snr_db", pmt::from_double(packet.snr_db));
    metadata = with_entry(metadata, "cfo_hz", pmt::from_double(packet.cfo_hz));
    if (packet.rx_time) {
        metadata = with_entry(metadata, "rx_time", to_pmt(*packet.rx_time));
    }
    return pmt::cons(metadata, pmt::init_u8vector(packet.data.size(), packet.data));
}

class deframer_impl final : public FrameStage<deframer>
{
public:
    deframer_impl(const LinkConfig& config, bool collect)
        : FrameStage("ngma_deframer", config, {1}, {}),
          d_collect(collect),
          d_ok(config.users()),
          d_failed(config.users())
    {
        message_port_register_out(d_all_users_port);
        for (int user = 0; user < config.users(); ++user) {
            d_user_ports.push_back(pmt::mp(text("out", user)));
            message_port_register_out(d_user_ports.back());
        }
    }

    std::optional<std::vector<ReceivedPacket>> receive(double timeout_s) override
    {
        if (!d_collect) {
            refuse("collect is false; it must be true to take packets from the block itself");
        }
        const auto timeout_us = std::lround(1e6 * checked("timeout_s", timeout_s, 0.0, 1e6));
        gr::thread::scoped_lock lock(d_mutex);
        d_changed.timed_wait(lock, boost::posix_time::microseconds(timeout_us),
                             [this] { return d_stopped || !d_collected.empty(); });
        if (d_stopped && d_collected.empty()) {
            return std::nullopt;
        }
        d_changed.notify_all();
        return std::exchange(d_collected, {});
    }

    std::vector<std::uint64_t> packets_ok() const override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        return d_ok;
    }

    std::vector<std::uint64_t> packets_failed() const override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        return d_failed;
    }

    bool start() override { return set_stopped(false); }
    bool stop() override { return set_stopped(true); }

private:
    bool set_stopped(bool stopped)
    {
        const gr::thread::scoped_lock lock(d_mutex);
        d_stopped = stopped;
        d_changed.notify_all();
        return true;
    }

    std::size_t input_items(const FrameFormat& format) const override
    {
        return format.payload().total_bytes();
    }

    void process(const FrameFormat& format, pmt::pmt_t& description) override
    {
        auto packets = format.unpack(input<std::uint8_t>(), measurements_in(description));
        const pmt::pmt_t time = entry_in(description, "rx_time");
        for (ReceivedPacket& packet : packets) {
            if (!pmt::is_null(time)) {
                packet.rx_time = radio_time_of("its rx_time", time);
            }
            if (packet.ok && is_listened_to(packet.user)) {
                const pmt::pmt_t pdu = pdu_of(packet);
                message_port_pub(d_all_users_port, pdu);
                message_port_pub(d_user_ports[packet.user], pdu);
            }
        }
        record(packets);
    }

    bool is_listened_to(int user)
    {
        return !pmt::is_null(message_subscribers(d_all_users_port)) ||
               !pmt::is_null(message_subscribers(d_user_ports[user]));
    }

    void record(const std::vector<ReceivedPacket>& packets)
    {
        gr::thread::scoped_lock lock(d_mutex);
        for (const ReceivedPacket& packet : packets) {
            ++(packet.ok ? d_ok : d_failed)[packet.user];
        }
        if (d_collect) {
            d_collected.insert(d_collected.end(), packets.begin(), packets.end());
            d_changed.notify_all();
            // Boost's wait, unlike the standard one, ends when the flowgraph is stopped.
            constexpr std::size_t max_collected = 4096;
            d_changed.wait(lock, [this] { return d_collected.size() < max_collected; });
        }
    }

    bool d_collect;
    pmt::pmt_t d_all_users_port = pmt::mp("out");
    std::vector<pmt::pmt_t> d_user_ports;

    mutable gr::thread::mutex d_mutex;
    gr::thread::condition_variable d_changed;
    std::vector<std::uint64_t> d_ok;
    std::vector<std::uint64_t> d_failed;
    std::vector<ReceivedPacket> d_collected;
    bool d_stopped = false;
};

} // namespace

deframer::sptr deframer::make(const LinkConfig& config, bool collect)
{
    return gnuradio::make_block_sptr<deframer_impl>(config, collect);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/channel_emulator.h>

#include "blocks/frame_tag.h"
#include "blocks/outbox.h"
#include "dsp/channel/channel.h"
#include "dsp/channel/channel_settings.h"
#include "dsp/support/checks.h"

#include <mutex>

namespace gr::ngma {
namespace {

void set_from_pair(ChannelSettings& settings, const pmt::pmt_t& pair)
{
    if (!pmt::is_pair(pair) || !pmt::is_symbol(pmt::car(pair))) {
        refuse("it must be a dictionary, or a pair of a name and a value");
    }
    const std::string name = pmt::symbol_to_string(pmt::car(pair));
    const pmt::pmt_t value = pmt::cdr(pair);
    if (pmt::is_symbol(value) && settings.set_name(name, pmt::symbol_to_string(value))) {
        return;
    }
    const auto number = number_of(value);
    if (!number) {
        refuse(name, " is ", value, "; it must be a number, or for a setting such as model a name");
    }
    settings.number(name) = *number;
}

void set_from_message(ChannelSettings& settings, const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message) || !pmt::is_pair(pmt::car(message))) {
        set_from_pair(settings, message);
        return;
    }
    for (pmt::pmt_t rest = message; pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        set_from_pair(settings, pmt::car(rest));
    }
}

class channel_emulator_impl final : public WithOutbox<channel_emulator>
{
public:
    channel_emulator_impl(const ChannelSettings& settings, int taps_interval)
        : WithOutbox("ngma_channel_emulator", sample_ports(settings.ports),
                     sample_ports(settings.antennas)),
          d_channel(settings),
          d_outputs(d_channel.antennas()),
          d_taps_interval(checked("taps_interval", taps_interval, 0, 1 << 30))
    {
        message_port_register_out(d_taps_port);
        message_port_register_in(pmt::mp("settings"));
        set_msg_handler(pmt::mp("settings"), [this](const pmt::pmt_t& message) {
            try {
                update([&](ChannelSettings& changed) { set_from_message(changed, message); });
            } catch (const std::exception& error) {
                report_fault(text("ignored a settings message: ", error.what()));
            }
        });
        // The stream goes on when a source of settings ends.
        set_msg_handler(d_system_port, [](const pmt::pmt_t& /*message*/) {});
    }

    ChannelSettings settings() const override
    {
        const std::scoped_lock lock(d_mutex);
        return d_channel.settings();
    }

    void update(const std::function<void(ChannelSettings&)>& change) override
    {
        const std::scoped_lock lock(d_mutex);
        ChannelSettings changed = d_channel.settings();
        change(changed);
        d_channel.configure(changed);
    }

    int general_work(int room, gr_vector_int& available, gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (!has_output()) {
            process(samples_in(inputs, pass_gap(std::min(room, std::ranges::min(available)))));
        }
        return deliver(room, outputs);
    }

private:
    // Lets the gap pass if a burst starts here. Returns how many samples come before the next one.
    std::size_t pass_gap(std::size_t count)
    {
        const std::scoped_lock lock(d_mutex);
        const double gap_s = d_channel.settings().burst_gap_s;
        if (gap_s == 0) {
            return count;
        }
        const std::uint64_t start = nitems_read(0);
        get_tags_in_range(d_fresh_tags, 0, start, start + count, d_burst_key);
        bool starts_here = false;
        for (const gr::tag_t& tag : d_fresh_tags) {
            starts_here = starts_here || tag.offset == start;
            count = tag.offset > start ? std::min<std::size_t>(count, tag.offset - start) : count;
        }
        d_channel.wait(starts_here ? gap_s : 0);
        return count;
    }

    void process(std::span<const std::span<const Sample>> ports)
    {
        const auto in = ports[0];
        const Samples& output = d_outputs[0];
        const std::uint64_t start = nitems_read(0);
        std::ranges::for_each(d_outputs, &Samples::clear);
        {
            const std::scoped_lock lock(d_mutex);
            publish_taps(start, in.size());
            d_channel.process(ports, d_outputs);
        }
        for (std::size_t antenna = 0; antenna < d_outputs.size(); ++antenna) {
            post_items(antenna, d_outputs[antenna]);
        }

        // A slow clock can leave a call without output; its tags then wait for the next.
        get_tags_in_range(d_fresh_tags, 0, start, start + in.size());
        d_tags.insert(d_tags.end(), d_fresh_tags.begin(), d_fresh_tags.end());
        if (!output.empty()) {
            for (const gr::tag_t& tag : d_tags) {
                const std::size_t at = std::max(tag.offset, start) - start;
                post_tag(at * output.size() / in.size(), tag.key, tag.value);
            }
            d_tags.clear();
        }
        consume_each(count_of(in));
    }

    void publish_taps(std::uint64_t start, std::size_t count)
    {
        if (d_taps_interval == 0) {
            return;
        }
        Samples taps(d_outputs.size() * d_channel.ports() * d_channel.tap_count());
        for (auto at = round_up(start, d_taps_interval); at < start + count;
             at += d_taps_interval) {
            d_channel.taps(static_cast<double>(at - start), taps);
            message_port_pub(d_taps_port,
                             pmt::cons(with_entry(pmt::make_dict(), "offset", pmt::from_uint64(at)),
                                       pmt::init_c32vector(taps.size(), taps)));
        }
    }

    mutable std::mutex d_mutex;
    Channel d_channel;
    std::vector<Samples> d_outputs;
    std::uint64_t d_taps_interval;
    pmt::pmt_t d_taps_port = pmt::mp("taps");
    pmt::pmt_t d_burst_key = pmt::mp("tx_sob");
    std::vector<gr::tag_t> d_fresh_tags;
    std::vector<gr::tag_t> d_tags;
};

} // namespace

channel_emulator::sptr channel_emulator::make(const ChannelSettings& settings, int taps_interval)
{
    return gnuradio::make_block_sptr<channel_emulator_impl>(validated(settings), taps_interval);
}

} // namespace gr::ngma

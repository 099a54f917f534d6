// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "state.h"

#include <fstream>

namespace virtual_usrp {

//! Sends each packet as it comes, and so can run dry or be late within a burst.
class Transmitter : public uhd::tx_streamer
{
public:
    Transmitter(std::shared_ptr<State> state, std::vector<std::size_t> used)
        : d_state(std::move(state)),
          d_used(std::move(used)),
          d_capture(d_state->args.get("capture", ""), std::ios::binary),
          d_log(d_state->args.get("log", "")),
          d_transport_s(d_state->args.cast<double>("transport_s", 0.002))
    {
        d_log.precision(15);
    }

    std::size_t get_num_channels() const override { return d_used.size(); }
    std::size_t get_max_num_samps() const override { return packet_samples; }
    bool recv_async_msg(uhd::async_metadata_t& metadata, double timeout_s) override
    {
        return d_state->next_event(metadata, timeout_s);
    }
#if UHD_VERSION >= 4080000
    void post_output_action(const std::shared_ptr<uhd::rfnoc::action_info>&, std::size_t) override
    {
    }
#endif

    std::size_t send(const buffs_type& buffers, std::size_t count,
                     const uhd::tx_metadata_t& metadata, double timeout_s) override
    {
        constexpr double buffer_s = 0.1;
        const double wait_s = count > 0 ? d_busy_until_s - buffer_s - now_s() : 0;
        sleep_s(std::min(wait_s, timeout_s));
        if (wait_s > timeout_s || count == 0) {
            return 0;
        }
        const std::scoped_lock lock(Air::shared());
        if (metadata.start_of_burst) {
            begin(metadata);
        }
        const double arrival_s = arrival_of_piece();
        bool has_left = false;
        for (std::size_t first = 0; first < count; first += packet_samples) {
            has_left =
                send_packet(buffers, first, std::min(packet_samples, count - first), arrival_s);
        }
        if (metadata.end_of_burst) {
            end(has_left);
        }
        return count;
    }

private:
    using Event = uhd::async_metadata_t;
    static constexpr std::size_t packet_samples = 2000;

    struct Progress {
        bool is_open = false;
        bool is_timed = false;
        bool is_framed = false;
        bool has_begun = false;
        double start_s = 0;
        double next_s = 0;
        std::size_t samples = 0;
        std::size_t unsettled = 0;
        int pieces = 0;
        float peak = 0;
    };

    const Chain& chain(std::size_t index = 0) const { return d_state->tx[d_used[index]]; }
    bool is_chosen(const char* fault) const
    {
        return d_bursts == d_state->args.cast<int>(fault, -1);
    }

    void begin(const uhd::tx_metadata_t& metadata)
    {
        const double start_s = metadata.has_time_spec
                                   ? metadata.time_spec.get_real_secs() - d_state->clock.offset_s()
                                   : std::max(now_s() + d_transport_s, d_busy_until_s);
        // A B2xx switches its transmit path off between bursts.
        const double settling_s = d_state->is_b2xx() ? 300e-6 : 0;
        d_burst = {.is_open = true,
                   .is_timed = metadata.has_time_spec,
                   .is_framed = !d_burst.is_open,
                   .start_s = start_s,
                   .next_s = start_s,
                   .unsettled = static_cast<std::size_t>(settling_s * chain().rate)};
    }

    double arrival_of_piece()
    {
        if (d_burst.pieces++ == 0 && !d_burst.is_timed) {
            return d_burst.start_s;
        }
        if (d_burst.pieces == 1 && is_chosen("late_at")) {
            return d_burst.start_s + d_state->args.cast<double>("late_s", 0);
        }
        // `patience_s` hides a busy computer from flowgraphs that hand over their bursts in pieces.
        const double travel_s = d_burst.is_timed ? 0 : d_transport_s;
        return std::max(now_s() + travel_s - d_state->args.cast<double>("patience_s", 0),
                        d_busy_until_s);
    }

    // Says whether the packet left.
    bool send_packet(const buffs_type& buffers, std::size_t first, std::size_t count,
                     double arrival_s)
    {
        const bool is_late = arrival_s > d_burst.next_s + 1e-9;
        const bool is_dropped = is_late && d_burst.is_timed && !d_burst.has_begun;
        const bool is_cut = is_chosen("underrun_at") && d_burst.samples / packet_samples == 2;
        if (is_dropped) {
            d_state->report(arrival_s, Event::EVENT_CODE_TIME_ERROR);
        } else if (is_late || is_cut) {
            d_state->report(d_burst.next_s, Event::EVENT_CODE_UNDERFLOW);
            d_burst.next_s = std::max(arrival_s, d_burst.next_s + 1e-4);
        }
        std::vector<Burst> ports;
        for (std::size_t index = 0; index < d_used.size(); ++index) {
            const Chain& own = chain(index);
            ports.push_back(
                {{d_burst.next_s, own.rate, own.lo_hz + own.dsp_hz, d_used[index]}, {}});
        }
        for (std::size_t i = 0; i < count; ++i, ++d_burst.samples) {
            for (std::size_t index = 0; index < ports.size(); ++index) {
                const Sample sample = static_cast<const Sample*>(buffers[index])[first + i];
                d_burst.peak =
                    std::max({d_burst.peak, std::abs(sample.real()), std::abs(sample.imag())});
                const bool is_off = is_dropped || d_burst.samples < d_burst.unsettled;
                const auto converted = convert(is_off ? Sample() : sample);
                d_capture.write(reinterpret_cast<const char*>(&converted), sizeof(converted));
                ports[index].samples.push_back(restore(converted) * chain(index).amplitude());
            }
        }
        d_burst.next_s = ports[0].end_s();
        if (!is_dropped) {
            d_burst.has_begun = true;
            d_busy_until_s = d_burst.next_s;
            for (Burst& port : ports) {
                Air::shared().send(std::move(port));
            }
        }
        return !is_dropped;
    }

    void end(bool has_left)
    {
        d_capture.flush();
        d_log << "{\"start_s\": " << d_burst.start_s + d_state->clock.offset_s()
              << ", \"true_start_s\": " << d_burst.start_s << ", \"samples\": " << d_burst.samples
              << ", \"pieces\": " << d_burst.pieces << ", \"timed\": " << d_burst.is_timed
              << ", \"framed\": " << d_burst.is_framed << ", \"peak\": " << d_burst.peak
              << ", \"lo_hz\": " << chain().lo_hz
              << ", \"frequency_hz\": " << chain().lo_hz + chain().dsp_hz << "}" << std::endl;
        // A USRP acknowledges a burst once on each channel.
        for (const std::size_t channel : d_used) {
            if (has_left && !is_chosen("lose_ack_at")) {
                d_state->report(d_burst.next_s, Event::EVENT_CODE_BURST_ACK, channel);
            }
        }
        d_burst.is_open = false;
        ++d_bursts;
    }

    std::shared_ptr<State> d_state;
    std::vector<std::size_t> d_used;
    std::ofstream d_capture;
    std::ofstream d_log;
    double d_transport_s;
    Progress d_burst;
    int d_bursts = 0;
    double d_busy_until_s = 0;
};

} // namespace virtual_usrp

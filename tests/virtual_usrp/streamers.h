// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "air.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>

#include <fstream>
#include <random>
#include <thread>

namespace virtual_usrp {

inline void sleep_s(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

struct Chain {
    double rate = 1e6;
    double lo_hz = 1e9;
    double dsp_hz = 0;
    double gain_db = 0;

    //! Unity at 20 dB.
    float amplitude() const { return std::pow(10.0F, static_cast<float>(gain_db - 20) / 20); }
};

//! What a device and its streamers share.
struct State {
    uhd::device_addr_t args;
    std::array<Chain, channels> rx;
    std::array<Chain, channels> tx;
    std::atomic<double> clock_offset_s = 0;
    std::mutex mutex;
    std::deque<std::pair<double, uhd::async_metadata_t>> events;

    void report(double due_s, uhd::async_metadata_t::event_code_t event, std::size_t channel = 0)
    {
        uhd::async_metadata_t metadata{};
        metadata.event_code = event;
        metadata.channel = channel;
        const std::scoped_lock lock(mutex);
        events.emplace_back(due_s, metadata);
    }

    bool next_event(uhd::async_metadata_t& metadata, double timeout_s)
    {
        for (const double end_s = now_s() + timeout_s; now_s() < end_s; sleep_s(0.002)) {
            const std::scoped_lock lock(mutex);
            if (!events.empty() && events.front().first <= now_s()) {
                metadata = events.front().second;
                events.pop_front();
                return true;
            }
        }
        return false;
    }
};

class Transmitter : public uhd::tx_streamer
{
public:
    Transmitter(std::shared_ptr<State> state, std::vector<std::size_t> used)
        : d_state(std::move(state)),
          d_used(std::move(used)),
          d_capture(d_state->args.get("capture", ""), std::ios::binary),
          d_log(d_state->args.get("log", ""))
    {
        d_log.precision(15);
    }

    std::size_t get_num_channels() const override { return d_used.size(); }
    std::size_t get_max_num_samps() const override { return 2000; }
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
        if (wait_s > timeout_s) {
            return 0;
        }
        if (metadata.start_of_burst) {
            d_framed = d_burst.samples.empty();
            d_timed = metadata.has_time_spec;
            d_burst.start_s = metadata.time_spec.get_real_secs() - d_state->clock_offset_s;
        }
        // Until the burst leaves, its channels' samples take turns.
        for (std::size_t i = 0; i < count * d_used.size(); ++i) {
            d_burst.samples.push_back(
                static_cast<const Sample*>(buffers[i % d_used.size()])[i / d_used.size()]);
        }
        // A burst leaves only when it is whole, so that a busy test machine causes no underrun.
        if (metadata.end_of_burst && !d_burst.samples.empty()) {
            finish(std::exchange(d_burst, {}));
        }
        return count;
    }

private:
    void finish(Burst burst)
    {
        using Event = uhd::async_metadata_t;
        if (!d_timed) {
            burst.start_s = std::max(now_s() + 0.05, d_busy_until_s);
        } else if (burst.start_s < std::max(now_s(), d_busy_until_s)) {
            d_state->report(0, Event::EVENT_CODE_TIME_ERROR);
            return;
        }
        if (d_bursts++ == d_state->args.cast<int>("underrun_at", -1)) {
            std::fill(burst.samples.begin() + burst.samples.size() / 3, burst.samples.end(), 0);
            d_state->report(0, Event::EVENT_CODE_UNDERFLOW);
        }
        float peak = 0;
        for (Sample& sample : burst.samples) {
            peak = std::max({peak, std::abs(sample.real()), std::abs(sample.imag())});
            const auto converted = convert(sample);
            d_capture.write(reinterpret_cast<const char*>(&converted), sizeof(converted));
            sample = restore(converted);
        }
        d_capture.flush();
        const std::vector<Sample> together = std::move(burst.samples);
        for (std::size_t index = d_used.size(); index-- > 0;) {
            const Chain& chain = d_state->tx[d_used[index]];
            burst = {burst.start_s, chain.rate, chain.lo_hz + chain.dsp_hz, {}, d_used[index]};
            for (std::size_t i = index; i < together.size(); i += d_used.size()) {
                burst.samples.push_back(together[i] * chain.amplitude());
            }
            Air::shared().send(burst);
        }
        d_log << "{\"start_s\": " << burst.start_s + d_state->clock_offset_s
              << ", \"samples\": " << burst.samples.size() << ", \"timed\": " << d_timed
              << ", \"framed\": " << std::exchange(d_framed, false) << ", \"peak\": " << peak
              << ", \"lo_hz\": " << d_state->tx[burst.port].lo_hz
              << ", \"frequency_hz\": " << burst.frequency << "}" << std::endl;
        d_busy_until_s = burst.end_s();
        // A USRP acknowledges a burst once on each channel.
        for (const std::size_t channel : d_used) {
            d_state->report(burst.end_s(), Event::EVENT_CODE_BURST_ACK, channel);
        }
    }

    std::shared_ptr<State> d_state;
    std::vector<std::size_t> d_used;
    std::ofstream d_capture;
    std::ofstream d_log;
    Burst d_burst;
    bool d_timed = false;
    bool d_framed = false;
    int d_bursts = 0;
    double d_busy_until_s = 0;
};

class Receiver : public uhd::rx_streamer
{
public:
    Receiver(std::shared_ptr<State> state, std::vector<std::size_t> used)
        : d_state(std::move(state)),
          d_used(std::move(used)),
          d_replay(d_state->args.get("replay", ""), std::ios::binary),
          d_overflow_at(d_state->args.cast<long>("overflow_at", -1))
    {
    }

    std::size_t get_num_channels() const override { return d_used.size(); }
    std::size_t get_max_num_samps() const override { return 2000; }
#if UHD_VERSION >= 4080000
    void post_input_action(const std::shared_ptr<uhd::rfnoc::action_info>&, std::size_t) override {}
#endif

    void issue_stream_cmd(const uhd::stream_cmd_t& command) override
    {
        if (command.stream_now && d_used.size() > 1 &&
            command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS) {
            throw uhd::runtime_error("several channels align only if they start at a set time");
        }
        d_streaming = command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
        d_start_s = command.stream_now
                        ? now_s()
                        : command.time_spec.get_real_secs() - d_state->clock_offset_s;
        d_position = 0;
    }

    std::size_t recv(const buffs_type& buffers, std::size_t room, uhd::rx_metadata_t& metadata,
                     double timeout_s, bool /*one_packet*/) override
    {
        metadata.reset();
        const Chain& chain = d_state->rx[d_used[0]];
        if (d_streaming && d_position == d_overflow_at) {
            const long lost = d_state->args.cast<long>("overflow_samples", 10000);
            d_position += lost;
            d_replay.ignore(lost * d_used.size() * sizeof(std::complex<std::int16_t>));
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_OVERFLOW;
            return 0;
        }
        const long most = d_position < d_overflow_at ? d_overflow_at - d_position : 8192;
        const std::span out(static_cast<Sample*>(buffers[0]),
                            std::min<long>({most, 8192, static_cast<long>(room)}));
        const double start_s = d_start_s + d_position / chain.rate;
        const double wait_s = start_s + out.size() / chain.rate - now_s();
        sleep_s(std::min(wait_s, timeout_s));
        if (!d_streaming || wait_s > timeout_s) {
            metadata.error_code = uhd::rx_metadata_t::ERROR_CODE_TIMEOUT;
            return 0;
        }
        std::vector<std::complex<std::int16_t>> replayed(out.size() * d_used.size());
        d_replay.read(reinterpret_cast<char*>(replayed.data()), std::span(replayed).size_bytes());
        for (std::size_t index = 0; index < d_used.size(); ++index) {
            const std::span own(static_cast<Sample*>(buffers[index]), out.size());
            for (std::size_t i = 0; i < own.size(); ++i) {
                own[i] = restore(replayed[i * d_used.size() + index]);
            }
            listen(own, start_s, d_used[index]);
        }
        d_position += std::ssize(out);
        metadata.has_time_spec = true;
        metadata.time_spec = start_s + d_state->clock_offset_s;
        return out.size();
    }

private:
    void listen(std::span<Sample> out, double start_s, std::size_t channel)
    {
        const Chain& chain = d_state->rx[channel];
        Air::shared().add_to(out, start_s, chain.rate, chain.lo_hz - chain.dsp_hz, channel);
        const float amplitude = chain.amplitude();
        const Sample dc(4e-4F, -3e-4F);
        for (Sample& sample : out) {
            const auto dither = d_noise();
            const Sample noise(static_cast<int>(dither & 7) - 3.5F,
                               static_cast<int>(dither >> 8 & 7) - 3.5F);
            sample = restore(convert(sample * amplitude + dc + noise / 32767.0F));
        }
    }

    std::shared_ptr<State> d_state;
    std::vector<std::size_t> d_used;
    std::ifstream d_replay;
    long d_overflow_at;
    long d_position = 0;
    double d_start_s = 0;
    bool d_streaming = false;
    std::minstd_rand d_noise;
};

} // namespace virtual_usrp

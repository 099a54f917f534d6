// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "state.h"

#include <fstream>
#include <random>

namespace virtual_usrp {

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
        const bool starts = command.stream_mode != uhd::stream_cmd_t::STREAM_MODE_STOP_CONTINUOUS;
        if (starts) {
            d_state->begin_stream();
        }
        d_streaming = starts;
        d_start_s = command.stream_now
                        ? now_s()
                        : command.time_spec.get_real_secs() - d_state->clock.offset_s();
        d_position = 0;
    }

    std::size_t recv(const buffs_type& buffers, std::size_t room, uhd::rx_metadata_t& metadata,
                     double timeout_s, bool one_packet) override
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
        const long piece = one_packet ? get_max_num_samps() : 8192;
        const long most = d_position < d_overflow_at ? d_overflow_at - d_position : piece;
        const std::span out(static_cast<Sample*>(buffers[0]),
                            std::min<long>({most, piece, static_cast<long>(room)}));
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
        metadata.time_spec = start_s + d_state->clock.offset_s();
        return out.size();
    }

private:
    void listen(std::span<Sample> out, double start_s, std::size_t channel)
    {
        const Chain& chain = d_state->rx[channel];
        Air::shared().add_to(out, {start_s, chain.rate, chain.lo_hz - chain.dsp_hz, channel});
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

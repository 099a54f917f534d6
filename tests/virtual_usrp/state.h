// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "clock.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>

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
    explicit State(const uhd::device_addr_t& given)
        : args(given), model(args.get("model", "x3xx")), clock(args.cast<double>("gps_fix_s", 0))
    {
    }

    bool is_b2xx() const { return model != "x3xx"; }

    uhd::device_addr_t args;
    std::string model;
    std::array<Chain, channels> rx;
    std::array<Chain, channels> tx;
    Clock clock;
    std::mutex mutex;
    std::deque<std::pair<double, uhd::async_metadata_t>> events;

    void report(double due_s, uhd::async_metadata_t::event_code_t event, std::size_t channel = 0)
    {
        uhd::async_metadata_t metadata{};
        metadata.event_code = event;
        metadata.channel = channel;
        metadata.has_time_spec = true;
        metadata.time_spec = due_s + clock.offset_s();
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

} // namespace virtual_usrp

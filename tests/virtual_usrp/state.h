// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "clock.h"

#include <uhd/device.hpp>
#include <uhd/exception.hpp>

namespace virtual_usrp {

//! What a 16-bit converter leaves of a sample.
inline std::complex<std::int16_t> convert(Sample sample)
{
    const auto part = [](float value) {
        return static_cast<std::int16_t>(
            std::clamp(std::round(value * 32767), -32767.0F, 32767.0F));
    };
    return {part(sample.real()), part(sample.imag())};
}

inline Sample restore(std::complex<std::int16_t> sample)
{
    return Sample(sample.real(), sample.imag()) / 32767.0F;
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

    //! Counts an attempt to start a stream.
    void begin_stream()
    {
        if (starts++ == args.cast<int>("fail_start_at", -1)) {
            throw uhd::runtime_error("the stream's link timed out");
        }
    }

    uhd::device_addr_t args;
    std::atomic<int> starts = 0;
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

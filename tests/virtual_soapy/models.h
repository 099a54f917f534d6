// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <SoapySDR/Types.hpp>

#include <stdexcept>

// The cheap radios, as the source of their SoapySDR drivers shows them.

namespace virtual_soapy {

//! A driver moves whole buffers. Some wait in its own queue, and some are with the USB stack.
struct Queue {
    long buffer_samples;
    long waiting;
    long in_flight;
};

struct Model {
    std::string driver_key;
    std::string hardware_key;
    SoapySDR::RangeList rates;
    std::vector<std::string> stream_arguments;
    Queue queue;
    float levels = 127; //!< Of its converters, to either side.
    bool transmits = true;
    bool is_half_duplex = false;
    bool tells_overflows = true;
    int ticks_in_a_sample = 1; //!< 0 without a clock.

    Queue queue_with(const SoapySDR::Kwargs& args) const
    {
        Queue own = queue;
        for (const auto& [key, text] : args) {
            const long value = std::stol(text);
            own.waiting = key == "buffers"        ? value
                          : key == "bufferLength" ? std::max(value / own.buffer_samples, 4L)
                                                  : own.waiting;
            own.buffer_samples = key == "bufflen" ? value / 2 : own.buffer_samples;
        }
        return own;
    }
};

inline Model model_named(const std::string& name)
{
    if (name == "hackrf") {
        SoapySDR::RangeList rates;
        for (double rate = 1e6; rate <= 20e6; rate += 1e6) {
            rates.emplace_back(rate, rate);
        }
        return {"HackRF", "HackRF One", rates, {"buffers"}, {131072, 15, 4},
                127,      true,         true,  true,        0};
    }
    if (name == "lime") {
        return {"FX3",
                "LimeSDR-USB",
                {{100e3, 61.44e6}},
                {"bufferLength"},
                {1020, 4112, 64},
                2047,
                true,
                false,
                false};
    }
    if (name == "bladerf") {
        return {"bladeRF", "bladerf2", {{520834, 61.44e6}}, {"buffers"}, {4096, 32, 0}, 2047};
    }
    if (name == "rtlsdr" || name == "rtlsdr-0.3.3") {
        // That version's clock counts bytes.
        const int ticks = name == "rtlsdr" ? 1 : 2;
        return {"RTLSDR",
                "R820T",
                {{225001, 300e3}, {900001, 3.2e6}},
                {"bufflen", "buffers"},
                {131072, 15, 0},
                127,
                false,
                false,
                true,
                ticks};
    }
    throw std::runtime_error("there is no virtual " + name);
}

} // namespace virtual_soapy

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <complex>
#include <deque>
#include <mutex>
#include <numbers>
#include <span>
#include <vector>

#include <fcntl.h>
#include <sys/uio.h>
#include <unistd.h>

namespace virtual_usrp {

using Sample = std::complex<float>;

//! The same in all processes.
inline double now_s()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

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

struct Burst {
    double start_s = 0;
    double rate = 0;
    double frequency = 0;
    std::vector<Sample> samples;
    std::size_t port = 0;

    double end_s() const { return start_s + samples.size() / rate; }
};

inline constexpr std::size_t channels = 2;

//! From each transmit channel to each receive channel: [receiver][transmitter].
inline constexpr std::array<std::array<Sample, channels>, channels> coupling{
    {{{{1, 0}, {0.3F, 0.6F}}}, {{{-0.2F, 0.5F}, {0.6F, -0.5F}}}}};

//! Carries bursts between all virtual radios of a process that have the same sample rate.
//! With a file, it carries them between all processes that use that file.
class Air
{
public:
    static Air& shared()
    {
        static Air air;
        return air;
    }

    void use_file(const std::string& path)
    {
        const std::scoped_lock lock(d_mutex);
        d_file = open(path.c_str(), O_RDWR | O_CREAT | O_APPEND, 0600);
        d_read = lseek(d_file, 0, SEEK_END);
    }

    void send(Burst burst)
    {
        const std::scoped_lock lock(d_mutex);
        if (d_file < 0) {
            keep(std::move(burst));
            return;
        }
        Record record{burst.start_s, burst.rate, burst.frequency, burst.port, burst.samples.size()};
        const std::array<iovec, 2> parts{
            {{&record, sizeof record}, {burst.samples.data(), record.samples * sizeof(Sample)}}};
        if (writev(d_file, parts.data(), parts.size()) < 0) {
            throw std::runtime_error("the air's file cannot be written");
        }
    }

    void add_to(std::span<Sample> out, double start_s, double rate, double frequency,
                std::size_t channel)
    {
        const std::scoped_lock lock(d_mutex);
        read_file();
        const double end_s = start_s + out.size() / rate;
        for (const Burst& burst : d_bursts) {
            // There may be many, and most are far from these samples.
            if (burst.start_s > end_s || burst.end_s() < start_s) {
                continue;
            }
            const double turn = (burst.frequency - frequency) / rate;
            const auto skipped = std::llround((start_s - burst.start_s) * rate);
            if (burst.rate != rate || std::abs(turn) > 0.5) {
                continue;
            }
            const auto end =
                std::min<long long>(std::ssize(out), std::ssize(burst.samples) - skipped);
            for (auto i = std::max(-skipped, 0LL); i < end; ++i) {
                out[i] += coupling[channel][burst.port] * burst.samples[skipped + i] *
                          Sample(std::polar(1.0, 2 * std::numbers::pi * turn * (skipped + i)));
            }
        }
    }

private:
    struct Record {
        double start_s;
        double rate;
        double frequency;
        std::size_t port;
        std::size_t samples;
    };

    void keep(Burst burst)
    {
        // A receiver that is this far behind has stopped listening.
        constexpr double memory_s = 30;
        while (!d_bursts.empty() && d_bursts.front().end_s() < now_s() - memory_s) {
            d_bursts.pop_front();
        }
        d_bursts.push_back(std::move(burst));
    }

    bool read_at(off_t offset, void* out, std::size_t bytes) const
    {
        return pread(d_file, out, bytes, offset) == static_cast<ssize_t>(bytes);
    }

    void read_file()
    {
        for (Record own{}; d_file >= 0 && read_at(d_read, &own, sizeof own);) {
            Burst burst{own.start_s, own.rate, own.frequency, std::vector<Sample>(own.samples),
                        own.port};
            if (!read_at(d_read + sizeof own, burst.samples.data(), own.samples * sizeof(Sample))) {
                return;
            }
            d_read += sizeof own + own.samples * sizeof(Sample);
            keep(std::move(burst));
        }
    }

    int d_file = -1;
    off_t d_read = 0;
    std::mutex d_mutex;
    std::deque<Burst> d_bursts;
};

} // namespace virtual_usrp

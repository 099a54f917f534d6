// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <complex>
#include <map>
#include <mutex>
#include <numbers>
#include <span>
#include <thread>
#include <vector>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/uio.h>
#include <unistd.h>

// What lies between the antennas of the virtual radios.

namespace virtual_air {

using Sample = std::complex<float>;

//! The same in all processes.
inline double now_s()
{
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch())
        .count();
}

inline void sleep_s(double seconds)
{
    std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

//! An antenna's true clock and carrier, and the time of the first of some samples.
struct Tuned {
    double start_s = 0;
    double rate = 0;
    double frequency = 0;
    std::size_t port = 0;
};

struct Burst : Tuned {
    //! None means that this sender has stopped, and that nothing leaves it from `start_s` on.
    std::vector<Sample> samples;

    double end_s() const { return start_s + samples.size() / rate; }
};

inline constexpr std::size_t channels = 2;

//! From each transmit channel to each receive channel: [receiver][transmitter].
inline constexpr std::array<std::array<Sample, channels>, channels> coupling{
    {{{{1, 0}, {0.3F, 0.6F}}}, {{{-0.2F, 0.5F}, {0.6F, -0.5F}}}}};

//! The signal between its samples, by a sinc under a Hann window.
inline Sample between(std::span<const Sample> samples, double place)
{
    constexpr long reach = 6;
    constexpr int phases = 1024;
    static const auto weights = [] {
        std::vector<std::array<float, 2 * reach>> all(phases + 1);
        for (int phase = 0; phase <= phases; ++phase) {
            for (long tap = 0; tap < 2 * reach; ++tap) {
                const double x = std::numbers::pi * (tap - reach + 1 - 1.0 * phase / phases + 1e-9);
                all[phase][tap] = std::sin(x) / x * (0.5 + 0.5 * std::cos(x / reach));
            }
        }
        return all;
    }();
    const auto whole = static_cast<long>(std::floor(place));
    const auto& own = weights[std::lround((place - whole) * phases)];
    const long first = whole - reach + 1;
    Sample sum;
    for (long at = std::max(first, 0L); at < std::min(first + 2 * reach, std::ssize(samples));
         ++at) {
        sum += own[at - first] * samples[at];
    }
    return sum;
}

//! Carries bursts between the radios that share it, or its file.
class Air
{
public:
    //! That of all virtual USRPs in a process.
    static Air& shared()
    {
        static Air air;
        return air;
    }

    ~Air() { close(d_file); }

    void use_file(const std::string& path)
    {
        const std::scoped_lock lock(d_mutex);
        d_file = open(path.c_str(), O_RDWR | O_CREAT | O_APPEND, 0600);
        d_read = lseek(d_file, 0, SEEK_END);
    }

    //! Hears all that a file holds. Returns the time of its first burst.
    double replay(const std::string& path)
    {
        d_file = open(path.c_str(), O_RDONLY);
        d_keeps_all = true;
        read_file();
        return d_bursts.empty() ? 0 : d_bursts.begin()->first;
    }

    //! A sender holds the air from reading the time until it has sent. Then no listener can pass a
    //! burst's start before the burst is there, however busy the computer is.
    void lock()
    {
        d_mutex.lock();
        flock(d_file, LOCK_EX);
    }
    void unlock()
    {
        flock(d_file, LOCK_UN);
        d_mutex.unlock();
    }

    //! For whoever holds the air.
    void send(Burst burst)
    {
        if (d_file < 0) {
            keep(std::move(burst));
            return;
        }
        Record record{burst, burst.samples.size()};
        const std::array<iovec, 2> parts{
            {{&record, sizeof record}, {burst.samples.data(), record.samples * sizeof(Sample)}}};
        if (writev(d_file, parts.data(), parts.size()) < 0) {
            throw std::runtime_error("the air's file cannot be written");
        }
    }

    void add_to(std::span<Sample> out, const Tuned& listener)
    {
        const std::scoped_lock lock(*this);
        read_file();
        const double spare_s = 1e-4;
        const double end_s = listener.start_s + out.size() / listener.rate + spare_s;
        for (auto own = d_bursts.lower_bound(listener.start_s - d_longest_s - spare_s);
             own != d_bursts.end() && own->first < end_s; ++own) {
            if (std::abs(own->second.frequency - listener.frequency) <= listener.rate / 2) {
                add(own->second, out, listener);
            }
        }
    }

private:
    struct Record {
        Tuned tuned;
        std::size_t samples;
    };

    static void add(const Burst& burst, std::span<Sample> out, const Tuned& listener)
    {
        const double step = burst.rate / listener.rate;
        const double exact = (listener.start_s - burst.start_s) * burst.rate;
        // Radios of one rate are taken to share their clock's edges too.
        const double skipped = step == 1 ? std::round(exact) : exact;
        const long margin = step == 1 ? 0 : 6;
        const auto first = std::max(std::lround(std::ceil((-margin - skipped) / step)), 0L);
        const auto end =
            std::min(std::lround(std::ceil((std::ssize(burst.samples) + margin - skipped) / step)),
                     std::ssize(out));
        const double offset_hz = burst.frequency - listener.frequency;
        const auto turned = [](double cycles) {
            return std::polar(1.0, 2 * std::numbers::pi * std::fmod(cycles, 1));
        };
        auto carrier = turned(offset_hz * (listener.start_s + first / listener.rate));
        const auto turn = turned(offset_hz / listener.rate);
        for (long i = first; i < end; ++i, carrier *= turn) {
            const Sample sent = step == 1 ? burst.samples[std::lround(skipped) + i]
                                          : between(burst.samples, skipped + i * step);
            out[i] += coupling[listener.port][burst.port] * sent * Sample(carrier);
        }
    }

    void keep(Burst burst)
    {
        // A receiver that is this far behind has stopped listening.
        constexpr double memory_s = 30;
        if (!d_keeps_all) {
            d_bursts.erase(d_bursts.begin(), d_bursts.lower_bound(now_s() - memory_s));
        }
        if (!burst.samples.empty()) {
            d_longest_s = std::max(d_longest_s, burst.end_s() - burst.start_s);
            d_bursts.emplace(burst.start_s, std::move(burst));
            return;
        }
        for (auto& [start_s, own] : d_bursts) {
            if (own.frequency == burst.frequency && own.end_s() > burst.start_s) {
                own.samples.resize(std::max(std::lround((burst.start_s - start_s) * own.rate), 0L));
            }
        }
    }

    bool read_at(off_t offset, void* out, std::size_t bytes) const
    {
        return pread(d_file, out, bytes, offset) == static_cast<ssize_t>(bytes);
    }

    void read_file()
    {
        for (Record own{}; d_file >= 0 && read_at(d_read, &own, sizeof own);) {
            Burst burst{own.tuned, std::vector<Sample>(own.samples)};
            if (!read_at(d_read + sizeof own, burst.samples.data(), own.samples * sizeof(Sample))) {
                return;
            }
            d_read += sizeof own + own.samples * sizeof(Sample);
            keep(std::move(burst));
        }
    }

    int d_file = -1;
    off_t d_read = 0;
    bool d_keeps_all = false;
    std::mutex d_mutex;
    std::multimap<double, Burst> d_bursts; // By their starts.
    double d_longest_s = 0;
};

} // namespace virtual_air

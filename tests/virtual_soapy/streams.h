// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../virtual_air/air.h"
#include "models.h"

#include <SoapySDR/Constants.h>
#include <SoapySDR/Errors.h>

#include <atomic>
#include <random>
#include <utility>

namespace virtual_soapy {

using namespace virtual_air;

inline Sample converted(Sample sample, float levels)
{
    const auto part = [levels](float own) {
        const float limited = std::clamp(own, -1.0F, 1.0F) * levels;
        return static_cast<float>(static_cast<int>(limited + std::copysign(0.5F, limited)));
    };
    return Sample(part(sample.real()), part(sample.imag())) / levels;
}

struct Stream {
    Air& air;
    const Model& model;
    Queue queue;
    Tuned tuned{}; //!< Its start_s is that of the stream.
    float amplitude = 1;
    std::atomic<bool> is_active = false;

    double buffer_s() const { return queue.buffer_samples / tuned.rate; }

    //! Says whether that time came within the timeout.
    bool wait_until(double time_s, long timeout_us) const
    {
        const double wait_s = is_active ? time_s - now_s() : INFINITY;
        sleep_s(std::min(wait_s, 1e-6 * timeout_us));
        return wait_s <= 1e-6 * timeout_us;
    }
};

//! Sends only full buffers, and zeros where none was ready. What it holds when it stops is lost.
struct Sending : Stream {
    int write(std::span<const Sample> samples, long timeout_us)
    {
        std::size_t taken = 0;
        while (taken < samples.size()) {
            const long ahead = queue.waiting + std::max(queue.in_flight - 1, 0L);
            const double room_s = tuned.start_s + (next_slot - ahead) * buffer_s();
            if (filled == 0 && !wait_until(room_s, taken > 0 ? 0 : timeout_us)) {
                break;
            }
            const auto own = samples.subspan(taken).first(
                std::min<std::size_t>(samples.size() - taken, queue.buffer_samples - filled));
            keep(own);
            taken += own.size();
            if ((filled += std::ssize(own)) == queue.buffer_samples) {
                send_buffer();
            }
        }
        return taken > 0 ? static_cast<int>(taken) : SOAPY_SDR_TIMEOUT;
    }

    void stop()
    {
        if (is_active.exchange(false)) {
            const std::scoped_lock lock(air);
            air.send({{now_s(), tuned.rate, tuned.frequency}, {}});
        }
    }

    long next_slot = 0;
    long filled = 0;
    long first_sound = 0;
    std::vector<Sample> sound{}; //!< Of the buffer that is being filled, without the silent ends.

private:
    void keep(std::span<const Sample> samples)
    {
        for (long i = 0; i < std::ssize(samples); ++i) {
            if (samples[i] != Sample()) {
                first_sound = sound.empty() ? filled + i : first_sound;
                sound.resize(filled + i - first_sound);
                sound.push_back(amplitude * converted(samples[i], model.levels));
            }
        }
    }

    void send_buffer()
    {
        const std::scoped_lock lock(air);
        const long playing = std::lround(std::floor((now_s() - tuned.start_s) / buffer_s()));
        const long slot = std::max(next_slot, playing + std::max(queue.in_flight, 1L));
        if (!sound.empty()) {
            Burst burst{tuned, std::exchange(sound, {})};
            burst.start_s += slot * buffer_s() + first_sound / tuned.rate;
            air.send(std::move(burst));
        }
        next_slot = slot + 1;
        filled = 0;
    }
};

//! Gives a buffer once it is full, with the strong DC and the mirror image that such radios have.
struct Hearing : Stream {
    int read(std::span<Sample> out, int& flags, long long& time_ns, long timeout_us)
    {
        const long buffer = position / queue.buffer_samples;
        if (!wait_until(tuned.start_s + (buffer + 1) * buffer_s(), timeout_us)) {
            return SOAPY_SDR_TIMEOUT;
        }
        const long filled = std::lround(std::floor((now_s() - tuned.start_s) / buffer_s()));
        const bool is_behind = replay_offset_s == 0 && filled - buffer > queue.waiting;
        if (is_behind || buffer == overflow_at) {
            position = (is_behind ? filled : buffer + 2) * queue.buffer_samples;
            return model.tells_overflows ? SOAPY_SDR_OVERFLOW : 0;
        }

        out = out.first(
            std::min<std::size_t>(out.size(), (buffer + 1) * queue.buffer_samples - position));
        std::ranges::fill(out, Sample());
        Tuned own = tuned;
        own.start_s += position / tuned.rate + replay_offset_s;
        air.add_to(out, own);
        for (Sample& sample : out) {
            const auto bits = noise();
            const Sample hiss((bits & 255) / 255.0F - 0.5F, (bits >> 8 & 255) / 255.0F - 0.5F);
            const Sample mixed = amplitude * sample + 0.02F * hiss;
            sample =
                converted(mixed + Sample(0.04F, 0.03F) * std::conj(mixed) + Sample(0.3F, -0.2F),
                          model.levels);
        }
        flags = model.ticks_in_a_sample > 0 ? SOAPY_SDR_HAS_TIME : 0;
        time_ns = time_ns_at(position);
        position += std::ssize(out);
        return static_cast<int>(out.size());
    }

    long long time_ns_at(double samples) const
    {
        return std::llround(1e9 * model.ticks_in_a_sample * samples / nominal_rate);
    }

    double nominal_rate = 1;
    double replay_offset_s = 0; //!< A replay waits for a slow reader.
    long overflow_at = -1;
    long position = 0;
    std::minstd_rand noise{};
};

} // namespace virtual_soapy

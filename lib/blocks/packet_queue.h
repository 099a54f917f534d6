// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/packet.h>

#include <chrono>
#include <deque>
#include <functional>
#include <optional>

namespace gr::ngma {

//! Holds each user's PDUs until they can share a frame.
class PacketQueue
{
public:
    using Clock = std::chrono::steady_clock;

    //! Messages cannot be told to wait, so beyond this much they are refused.
    static constexpr std::size_t max_bytes = 64 << 20;

    explicit PacketQueue(int users) : d_waiting(users) {}

    bool empty() const { return d_bytes == 0; }

    //! Returns false if the queue is full.
    bool push(int user, Packet packet);

    //! One packet from each user who has one, if all have or one has waited long enough. Further
    //! such rounds follow, as long as they are there and `can_share` a frame.
    std::optional<std::vector<Packet>>
    pop_frame(const std::function<bool(std::span<const Packet>)>& can_share);

private:
    struct Waiting {
        Packet packet;
        Clock::time_point since;

        std::size_t bytes() const { return sizeof(Waiting) + packet.data.size(); }
    };

    void drop_first_round();

    std::vector<std::deque<Waiting>> d_waiting;
    std::size_t d_bytes = 0;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/cooperate/belief_message.h"
#include "dsp/frame/header.h"

#include <gnuradio/ngma/cooperation.h>

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <mutex>

namespace gr::ngma {

//! A live receiver's side of the consensus. One thread receives frames in order, while another
//! delivers the neighbours' messages.
class Neighbourhood
{
public:
    Neighbourhood(Cooperation settings, std::function<void(const Bytes&)> publish);

    //! Refuses a malformed message, and ignores one from a node that is no neighbour.
    void deliver(std::span<const std::uint8_t> bytes);

    void begin_frame(const FrameHeader& header);
    //! Replaces a window's estimates by the consensus with whoever answers in time.
    void agree(int window, std::span<Sample> means, std::span<float> variances);
    //! Returns whether any neighbour's belief went into the frame.
    bool end_frame();

    CooperationCounts counts() const;

private:
    using Clock = std::chrono::steady_clock;
    using Message = std::shared_ptr<const BeliefMessage>;

    struct Neighbour {
        std::deque<Message> messages; // In the order of arrival.
        std::size_t bytes = 0;
        bool awaited = true;
    };

    Message wait_for(Neighbour& neighbour);
    bool is_about_earlier_frame(const BeliefMessage& message) const;
    bool has_passed(const Neighbour& neighbour) const;

    Cooperation d_settings;
    std::function<void(const Bytes&)> d_publish;
    BeliefMessage d_own;
    Belief d_next;
    Clock::duration d_patience{};
    bool d_helped = false;

    mutable std::mutex d_mutex;
    std::condition_variable d_arrived;
    std::map<int, Neighbour> d_neighbours;
    std::optional<FrameHeader> d_frame;
    CooperationCounts d_counts;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/packet_queue.h"

#include <algorithm>

namespace gr::ngma {

bool PacketQueue::push(int user, Packet packet)
{
    Waiting waiting{std::move(packet), Clock::now()};
    if (d_bytes + waiting.bytes() > max_bytes) {
        return false;
    }
    d_bytes += waiting.bytes();
    d_waiting[user].push_back(std::move(waiting));
    return true;
}

std::optional<std::vector<Packet>> PacketQueue::pop_frame()
{
    const auto overdue = Clock::now() - std::chrono::milliseconds(10);
    const auto is_overdue = [&](const auto& queue) {
        return !queue.empty() && queue.front().since <= overdue;
    };
    if (std::ranges::any_of(d_waiting, [](const auto& queue) { return queue.empty(); }) &&
        std::ranges::none_of(d_waiting, is_overdue)) {
        return std::nullopt;
    }
    std::vector<Packet> packets(d_waiting.size());
    for (std::size_t user = 0; user < packets.size(); ++user) {
        if (auto& queue = d_waiting[user]; !queue.empty()) {
            d_bytes -= queue.front().bytes();
            packets[user] = std::move(queue.front().packet);
            queue.pop_front();
        }
    }
    return packets;
}

} // namespace gr::ngma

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

std::optional<std::vector<Packet>>
PacketQueue::pop_frame(const std::function<bool(std::span<const Packet>)>& can_share)
{
    const auto overdue = Clock::now() - std::chrono::milliseconds(10);
    const auto is_overdue = [&](const auto& queue) {
        return !queue.empty() && queue.front().since <= overdue;
    };
    if (std::ranges::any_of(d_waiting, [](const auto& queue) { return queue.empty(); }) &&
        std::ranges::none_of(d_waiting, is_overdue)) {
        return std::nullopt;
    }
    std::vector<Packet> packets;
    while (!empty()) {
        const std::size_t taken = packets.size();
        for (const auto& queue : d_waiting) {
            packets.push_back(queue.empty() ? Packet() : queue.front().packet);
        }
        if (taken > 0 && !can_share(packets)) {
            packets.resize(taken);
            break;
        }
        drop_first_round();
    }
    return packets;
}

void PacketQueue::drop_first_round()
{
    for (auto& queue : d_waiting) {
        if (!queue.empty()) {
            d_bytes -= queue.front().bytes();
            queue.pop_front();
        }
    }
}

} // namespace gr::ngma

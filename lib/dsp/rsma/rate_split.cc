// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/rate_split.h"

#include "dsp/support/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

// Calls move(place among the messages, place among the parts, bytes) for each part.
template <typename Move>
void for_each_part(std::span<const int> sizes, double share, Move move)
{
    int placed = 0;
    for (const bool common : {true, false}) {
        int start = 0;
        for (const int size : sizes) {
            const int cut = common_bytes(size, share);
            const int count = common ? cut : size - cut;
            move(common ? start : start + cut, placed, count);
            placed += count;
            start += size;
        }
    }
}

} // namespace

int common_bytes(int message_bytes, double share)
{
    const std::int64_t steps =
        std::llround(checked("common_share", share, 0.0, 1.0) * RateSplit::steps);
    return static_cast<int>((message_bytes * steps + RateSplit::steps / 2) / RateSplit::steps);
}

Bytes split_messages(std::span<const std::uint8_t> messages, std::span<const int> sizes,
                     double share)
{
    Bytes parts(messages.size());
    for_each_part(sizes, share, [&](int whole, int part, int count) {
        std::copy_n(messages.begin() + whole, count, parts.begin() + part);
    });
    return parts;
}

Bytes merge_messages(std::span<const std::uint8_t> parts, std::span<const int> sizes, double share)
{
    Bytes messages(parts.size());
    for_each_part(sizes, share, [&](int whole, int part, int count) {
        std::copy_n(parts.begin() + part, count, messages.begin() + whole);
    });
    return messages;
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/redundancy.h"

#include "dsp/access/signal.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

// A bit with the LLR L is wrong with p = 1 / (1 + exp |L|), and so tells 1 - h(p).
double SoftBits::information_share(int bytes) const
{
    // A sample of the bits is enough. It must not keep step with a QAM point's.
    constexpr std::size_t stride = 7;
    double bits = 0;
    for (const auto& word : words) {
        for (std::size_t i = 0; i < word.size(); i += stride) {
            const float size = std::min(std::abs(word[i]), 30.0F);
            const float odds = std::exp(-size);
            bits += 1 - (std::log1p(odds) + size * odds / (1 + odds)) / std::numbers::ln2;
        }
    }
    return stride * bits / (8.0 * std::max(bytes, 1));
}

int blocks_for(int bytes) { return divide_up(8 * bytes, LdpcCode::max_k); }

LdpcCode block_code(int bytes, int bits, int block, const std::optional<Redundancy>& redundancy,
                    std::size_t known_word_bits)
{
    const int blocks = blocks_for(bytes);
    const int k = 8 * (part_start(bytes, blocks, block + 1) - part_start(bytes, blocks, block));
    const int n = part_start(bits, blocks, block + 1) - part_start(bits, blocks, block);
    if (!redundancy) {
        return {k, n};
    }
    const LdpcCode first(k,
                         divide_up(k * FrameChoice::rate_denominator, redundancy->rate_numerator));
    return first.sending(n, redundancy->version, known_word_bits);
}

int freshest_version(int bytes, int bits, int rate_numerator,
                     std::span<const std::pair<int, int>> earlier)
{
    std::vector<int> times_sent(std::size_t{LdpcCode::max_columns} * LdpcCode::max_lifting);
    const auto for_each_bit = [&](int version, int length, auto visit) {
        block_code(bytes, length, 0, Redundancy{version, rate_numerator})
            .for_each_sent_run([&](int /*sent*/, int position, int count) {
                std::ranges::for_each(std::span(times_sent).subspan(position, count), visit);
            });
    };
    for (const auto& [version, length] : earlier) {
        for_each_bit(version, length, [](int& times) { ++times; });
    }
    return std::ranges::min({0, 2, 1, 3}, {}, [&](int version) {
        std::int64_t repeats = 0;
        for_each_bit(version, bits, [&](int times) { repeats += times; });
        return repeats;
    });
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/stream_code.h"

#include "dsp/support/numeric.h"
#include "dsp/support/soft_bits.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

// 3GPP TS 38.211, section 5.2.1.
Bits gold_sequence(std::uint32_t seed, std::size_t length)
{
    constexpr int skipped = 1600;
    Bits bits(skipped + length);
    std::uint32_t first = 1;
    std::uint32_t second = seed;
    for (auto& bit : bits) {
        bit = (first ^ second) & 1;
        first = first >> 1 | ((first ^ first >> 3) & 1) << 30;
        second = second >> 1 | ((second ^ second >> 1 ^ second >> 2 ^ second >> 3) & 1) << 30;
    }
    bits.erase(bits.begin(), bits.begin() + skipped);
    return bits;
}

// Sent bit i is code bit (i stride) mod n. A stride near the golden section puts neighbours
// far apart at every scale.
template <typename Visit>
void interleave(int length, Visit visit)
{
    auto stride = static_cast<int>(std::int64_t{length} * 618 / 1000);
    while (std::gcd(stride, length) != 1) {
        ++stride;
    }
    for (int sent = 0, coded = 0; sent < length; ++sent) {
        visit(sent, coded);
        coded += stride;
        coded -= coded >= length ? length : 0;
    }
}

// Calls visit(code, first info bit, first code bit) for the fewest blocks of nearly equal size.
template <typename Visit>
void for_each_block(int bytes, int bits, Visit visit)
{
    const int blocks = divide_up(8 * bytes, LdpcCode::max_k);
    for (int block = 0; block < blocks; ++block) {
        const int info = 8 * part_start(bytes, blocks, block);
        const int coded = part_start(bits, blocks, block);
        visit(LdpcCode(8 * part_start(bytes, blocks, block + 1) - info,
                       part_start(bits, blocks, block + 1) - coded),
              info, coded);
    }
}

float sign_of(std::uint8_t bit) { return static_cast<float>(1 - 2 * bit); }

} // namespace

StreamCode::StreamCode(int ldpc_iterations) : d_decoder({.iterations = ldpc_iterations}) {}

std::span<const std::uint8_t> StreamCode::scrambling(int scrambler, std::size_t length)
{
    d_scramblers.resize(std::max(count_of(d_scramblers), scrambler + 1));
    if (d_scramblers[scrambler].size() < length) {
        d_scramblers[scrambler] = gold_sequence(scrambler + 1, length);
    }
    return d_scramblers[scrambler];
}

void StreamCode::encode(int scrambler, std::span<const std::uint8_t> bytes,
                        std::span<std::uint8_t> bits)
{
    d_info.resize(8 * bytes.size());
    for (std::size_t i = 0; i < d_info.size(); ++i) {
        d_info[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    }
    d_coded.assign(bits.size(), 0);
    for_each_block(count_of(bytes), count_of(bits), [&](const LdpcCode& code, int info, int coded) {
        code.encode(std::span(d_info).subspan(info, code.k()),
                    std::span(d_coded).subspan(coded, code.n()));
    });
    const auto mask = scrambling(scrambler, bits.size());
    interleave(count_of(bits), [bits, mask, word = d_coded.data()](int sent, int coded) {
        bits[sent] = word[coded] ^ mask[sent];
    });
}

bool StreamCode::decode(int scrambler, std::span<const float> llr, std::span<std::uint8_t> bytes,
                        std::span<float> posterior)
{
    const auto mask = scrambling(scrambler, llr.size());
    d_llr.resize(llr.size());
    interleave(count_of(llr),
               [&](int sent, int coded) { d_llr[coded] = llr[sent] * sign_of(mask[sent]); });

    d_info.resize(8 * bytes.size());
    d_posterior.assign(llr.size(), decoded_llr);
    bool converged = true;
    for_each_block(count_of(bytes), count_of(llr), [&](const LdpcCode& code, int info, int coded) {
        const auto beliefs = std::span(d_posterior).subspan(coded, code.n());
        if (d_decoder
                .decode(code, std::span(d_llr).subspan(coded, code.n()),
                        std::span(d_info).subspan(info, code.k()), beliefs)
                .converged) {
            make_certain(beliefs);
        } else {
            converged = false;
        }
    });

    for (std::size_t i = 0; i < bytes.size(); ++i) {
        int byte = 0;
        for (std::size_t bit = 0; bit < 8; ++bit) {
            byte = 2 * byte + d_info[8 * i + bit];
        }
        bytes[i] = static_cast<std::uint8_t>(byte);
    }
    interleave(count_of(llr), [&](int sent, int coded) {
        posterior[sent] = d_posterior[coded] * sign_of(mask[sent]);
    });
    return converged;
}

} // namespace gr::ngma

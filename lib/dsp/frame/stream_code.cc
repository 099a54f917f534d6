// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/stream_code.h"

#include "dsp/support/numeric.h"
#include "dsp/support/soft_bits.h"

#include <algorithm>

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

// Calls visit(code, first info bit, first code bit, earlier LLRs) for each block.
template <typename Visit>
void for_each_block(int bytes, int bits, const std::optional<Redundancy>& redundancy,
                    const SoftBits& earlier, Visit visit)
{
    const int blocks = blocks_for(bytes);
    for (int block = 0; block < blocks; ++block) {
        const auto known =
            block < count_of(earlier.words) ? earlier.words[block] : std::span<const float>();
        visit(block_code(bytes, bits, block, redundancy, known.size()),
              8 * part_start(bytes, blocks, block), part_start(bits, blocks, block), known);
    }
}

float sign_of(std::uint8_t bit) { return static_cast<float>(1 - 2 * bit); }

} // namespace

StreamCode::StreamCode(int ldpc_iterations, int link_id)
    : d_link_id(link_id), d_decoder({.iterations = ldpc_iterations})
{
}

std::span<const std::uint8_t> StreamCode::scrambling(int scrambler, std::size_t length)
{
    d_scramblers.resize(std::max(count_of(d_scramblers), scrambler + 1));
    if (d_scramblers[scrambler].size() < length) {
        d_scramblers[scrambler] = gold_sequence(scrambler + 1 + (d_link_id << 8), length);
    }
    return d_scramblers[scrambler];
}

std::span<const int> StreamCode::positions(const BitOrder& order, int sent_bits, int bytes)
{
    // Frames of one size mostly follow each other, but headers can ask for any.
    constexpr std::size_t most_kept = 4;
    const int blocks = std::max(blocks_for(bytes), 1);
    const std::tuple key{order, sent_bits, blocks};
    if (!d_positions.contains(key)) {
        if (d_positions.size() == most_kept) {
            d_positions.clear();
        }
        d_positions[key] = order.positions(sent_bits, blocks);
    }
    return d_positions[key];
}

void StreamCode::encode(int scrambler, std::span<const std::uint8_t> bytes,
                        std::span<std::uint8_t> bits, const BitOrder& order,
                        const std::optional<Redundancy>& redundancy)
{
    const auto places = positions(order, count_of(bits), count_of(bytes));
    d_info.resize(8 * bytes.size());
    for (std::size_t i = 0; i < d_info.size(); ++i) {
        d_info[i] = bytes[i / 8] >> (7 - i % 8) & 1;
    }
    d_coded.assign(places.size(), 0);
    for_each_block(count_of(bytes), count_of(places), redundancy, {},
                   [&](const LdpcCode& code, int info, int coded, auto /*known*/) {
                       code.encode(std::span(d_info).subspan(info, code.k()),
                                   std::span(d_coded).subspan(coded, code.n()));
                   });
    const auto mask = scrambling(scrambler, bits.size());
    const std::uint8_t* coded = d_coded.data();
    for (const int sent : places) {
        bits[sent] = *coded++ ^ mask[sent];
    }
}

bool StreamCode::decode(int scrambler, std::span<const float> llr, std::span<std::uint8_t> bytes,
                        std::span<float> posterior, const BitOrder& order,
                        const std::optional<Redundancy>& redundancy, const SoftBits& earlier)
{
    const auto mask = scrambling(scrambler, llr.size());
    const auto places = positions(order, count_of(llr), count_of(bytes));
    d_llr.resize(places.size());
    std::ranges::transform(places, d_llr.begin(),
                           [&](int sent) { return llr[sent] * sign_of(mask[sent]); });

    d_info.resize(8 * bytes.size());
    d_posterior.assign(places.size(), decoded_llr);
    bool converged = true;
    for_each_block(count_of(bytes), count_of(places), redundancy, earlier,
                   [&](const LdpcCode& code, int info, int coded, auto known) {
                       const auto beliefs = std::span(d_posterior).subspan(coded, code.n());
                       if (d_decoder
                               .decode(code, std::span(d_llr).subspan(coded, code.n()),
                                       std::span(d_info).subspan(info, code.k()), beliefs, known)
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
    const float* belief = d_posterior.data();
    for (const int sent : places) {
        posterior[sent] = *belief++ * sign_of(mask[sent]);
    }
    return converged;
}

void StreamCode::keep_llr(int bytes, const Redundancy& redundancy, SoftBits& soft) const
{
    const int blocks = blocks_for(bytes);
    soft.words.resize(blocks);
    for (int block = 0; block < blocks; ++block) {
        const LdpcCode code = block_code(bytes, count_of(d_llr), block, redundancy);
        add_llr(code,
                std::span(d_llr).subspan(part_start(count_of(d_llr), blocks, block), code.n()),
                soft.words[block]);
    }
}

} // namespace gr::ngma

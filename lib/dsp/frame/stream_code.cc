// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/stream_code.h"

#include "dsp/support/numeric.h"
#include "dsp/support/soft_bits.h"

#include <algorithm>
#include <bit>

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

float scrambled(float llr, std::uint8_t bit)
{
    return std::bit_cast<float>(std::bit_cast<std::uint32_t>(llr) ^ std::uint32_t{bit} << 31);
}

void pack_bits(std::span<const std::uint8_t> bits, std::span<std::uint8_t> bytes)
{
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        int byte = 0;
        for (std::size_t bit = 0; bit < 8; ++bit) {
            byte = 2 * byte + bits[8 * i + bit];
        }
        bytes[i] = static_cast<std::uint8_t>(byte);
    }
}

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
                        const std::optional<Redundancy>& redundancy, const SoftBits& earlier,
                        std::vector<bool>* done)
{
    const auto mask = scrambling(scrambler, llr.size());
    const auto places = positions(order, count_of(llr), count_of(bytes));
    std::vector<bool> own_done;
    std::vector<bool>& converged = done != nullptr ? *done : own_done;
    converged.resize(blocks_for(count_of(bytes)));
    d_llr.resize(places.size());
    if (bytes.empty()) {
        for (const int sent : places) {
            posterior[sent] = scrambled(decoded_llr, mask[sent]);
        }
    }
    std::size_t block = 0;
    const auto decode_block = [&](const LdpcCode& code, int info, int coded, auto known) {
        auto has_converged = converged[block++];
        if (has_converged) {
            return;
        }
        const auto own_places = places.subspan(coded, code.n());
        std::ranges::transform(own_places, &d_llr[coded],
                               [&](int sent) { return scrambled(llr[sent], mask[sent]); });
        d_info.resize(code.k());
        d_posterior.resize(code.n());
        has_converged =
            d_decoder
                .decode(code, std::span(d_llr).subspan(coded, code.n()), d_info, d_posterior, known)
                .converged;
        if (has_converged) {
            make_certain(d_posterior);
        }
        pack_bits(d_info, bytes.subspan(info / 8, code.k() / 8));
        const float* belief = d_posterior.data();
        for (const int sent : own_places) {
            posterior[sent] = scrambled(*belief++, mask[sent]);
        }
    };
    for_each_block(count_of(bytes), count_of(places), redundancy, earlier, decode_block);
    return std::ranges::find(converged, false) == converged.end();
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

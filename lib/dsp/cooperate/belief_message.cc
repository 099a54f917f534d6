// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cooperate/belief_message.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"
#include "dsp/support/wire.h"

#include <algorithm>
#include <bit>

namespace gr::ngma {
namespace {

constexpr int magic = 0x4e474d42; // "NGMB"
constexpr std::size_t fixed_bytes = 22;
constexpr std::size_t float_bytes = 4;
constexpr float largest_value = 1e15F;

void append_float(Bytes& bytes, float value) { append(bytes, std::bit_cast<int>(value), 4); }

float take_float(std::span<const std::uint8_t>& bytes, std::string_view name, float low, float high)
{
    return checked(name, std::bit_cast<float>(take(bytes, 4)), low, high);
}

} // namespace

Bytes BeliefMessage::to_bytes() const
{
    Bytes bytes;
    bytes.reserve(fixed_bytes + header.size() + crc_bytes +
                  float_bytes * (max_nodes + 3 * belief.precisions.size()));
    for (const auto& [value, count] : {std::pair{magic, 4},
                                       {version, 1},
                                       {node, 1},
                                       {degree, 1},
                                       {frame_number, 3},
                                       {step, 3},
                                       {window, 3},
                                       {count_of(header), 3},
                                       {count_of(belief.precisions), 3}}) {
        append(bytes, value, count);
    }
    bytes.insert(bytes.end(), header.begin(), header.end());
    for (std::size_t cell = 0; cell < belief.precisions.size(); ++cell) {
        append_float(bytes, belief.weighted_means[cell].real());
        append_float(bytes, belief.weighted_means[cell].imag());
        append_float(bytes, belief.precisions[cell]);
    }
    for (const float share : belief.shares) {
        append_float(bytes, share);
    }
    append_crc(bytes);
    return bytes;
}

BeliefMessage BeliefMessage::from_bytes(std::span<const std::uint8_t> bytes)
{
    const auto whole = bytes;
    if (bytes.size() < fixed_bytes + crc_bytes || take(bytes, 4) != magic) {
        refuse("it is not a belief from a cooperating receiver");
    }
    if (const int found = take(bytes, 1); found != version) {
        refuse("its version is ", found, "; this release reads version ", version);
    }
    if (!crc_holds(whole)) {
        refuse("its CRC fails");
    }
    BeliefMessage message;
    message.node = checked("its node", take(bytes, 1), 0, max_nodes - 1);
    message.degree = checked("its degree", take(bytes, 1), 0, max_nodes - 1);
    message.frame_number = take(bytes, 3);
    message.step = take(bytes, 3);
    message.window = take(bytes, 3);
    const std::size_t header_bytes = take(bytes, 3);
    const std::size_t cells = take(bytes, 3);
    const std::size_t shares = cells > 0 ? max_nodes : 0;
    check_size("it", whole.size(),
               fixed_bytes + header_bytes + float_bytes * (3 * cells + shares) + crc_bytes);
    message.header.assign(bytes.begin(), bytes.first(header_bytes).end());
    bytes = bytes.subspan(header_bytes);

    Belief& belief = message.belief;
    for (std::size_t cell = 0; cell < cells; ++cell) {
        const float real = take_float(bytes, "a mean", -largest_value, largest_value);
        belief.weighted_means.emplace_back(
            real, take_float(bytes, "a mean", -largest_value, largest_value));
        belief.precisions.push_back(take_float(bytes, "a precision", 0, largest_value));
    }
    for (std::size_t share = 0; share < shares; ++share) {
        belief.shares.push_back(take_float(bytes, "a share", -0.01F, 1.01F));
    }
    if (shares > 0) {
        checked("the sum of its shares", std::reduce(belief.shares.begin(), belief.shares.end()),
                0.99F, 1.01F);
    }
    return message;
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_code.h"
#include "dsp/support/soft_bits.h"

// The vectorised inner loops of LdpcDecoder, in 16-bit fixed point.
namespace gr::ngma {

enum class CheckRule : std::uint8_t {
    sum_product, //!< Needs true LLRs, and gives true posteriors.
    min_sum,     //!< Does not depend on the scale of its input, and loses a little.
};

using FixedLlr = std::int16_t;
inline constexpr int fixed_llr_one = 32;

// A check may overrule any channel value, and no posterior can overflow: 30 checks meet at most.
inline constexpr int max_channel_llr = static_cast<int>(max_input_llr) * fixed_llr_one;
inline constexpr int max_check_llr = 24 * fixed_llr_one;
inline constexpr int filler_llr = 250 * fixed_llr_one;

//! Each column's Z posteriors are stored twice in a row, so that any cyclic shift is one load.
struct LdpcState {
    static constexpr int max_lanes = 16;
    static constexpr int column_stride(int lifting) { return 2 * lifting + 2 * max_lanes; }

    std::vector<FixedLlr> posteriors;
    std::vector<FixedLlr> check_messages;
    std::vector<FixedLlr> row_inputs;
    //! The stored column starts at this bit: it stays as the last row that used it saw it.
    std::array<int, LdpcCode::max_columns> rotations{};
};

//! Updates every row once, in order.
void run_ldpc_layers(const LdpcCode& code, CheckRule rule, LdpcState& state);

bool ldpc_checks_hold(const LdpcCode& code, const LdpcState& state);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_code.h"

namespace gr::ngma {

// The vectorised inner loops of LdpcDecoder, in fixed point.

enum class CheckRule : std::uint8_t {
    sum_product, //!< Needs true LLRs, and gives true posteriors.
    min_sum,     //!< Does not depend on the scale of its input, and loses a little.
    eight_bit,   //!< Sum-product in 8 bits, not 16. It is twice as fast, and loses a little.
};

struct LdpcOutcome {
    bool converged; //!< Whether every parity check holds.
    int iterations;
};

//! One run of the decoder.
struct LdpcJob {
    const LdpcCode& code;
    CheckRule rule;
    int iterations;
    bool early_stop;
    float scale;           //!< For the LLRs, before they are rounded.
    std::span<float> word; //!< The full codeword's finite LLRs. Their posteriors replace them.
};

template <typename Llr>
struct LdpcBuffers {
    std::vector<Llr> posteriors;
    std::vector<Llr> check_messages;
    std::vector<Llr> row_inputs;
};

struct LdpcScratch {
    LdpcBuffers<std::int16_t> wide;
    LdpcBuffers<std::int8_t> narrow;
};

LdpcOutcome run_ldpc_layers(const LdpcJob& job, LdpcScratch& scratch);

} // namespace gr::ngma

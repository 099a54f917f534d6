// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/fec/ldpc_layers.h"

#include "dsp/support/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/fec/ldpc_layers.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

using LlrTag = hn::CappedTag<FixedLlr, LdpcState::max_lanes>;
using Llrs = hn::Vec<LlrTag>;
constexpr int llr_lanes = static_cast<int>(hn::MaxLanes(LlrTag()));

HWY_INLINE Llrs constant(int value) { return hn::Set(LlrTag(), static_cast<FixedLlr>(value)); }

// The magnitude of a parity check's output: min(a, b) + f(a + b) - f(|a - b|), with
// f(x) = ln(1 + exp(-x)) taken as the line (2.5 - x) / 4.
HWY_INLINE Llrs box_plus(Llrs a, Llrs b)
{
    const Llrs reach = constant(fixed_llr_one * 5 / 2);
    const Llrs low = hn::Min(a, b);
    const Llrs high = hn::Max(a, b);
    const Llrs correction = hn::Min(high + low, reach) - hn::Min(high - low, reach);
    return low - hn::ShiftRight<2>(correction);
}

HWY_INLINE int column_offset(const LdpcCode& code, const LdpcState& state, LdpcCode::Edge edge)
{
    const int ahead = edge.shift - state.rotations[edge.column];
    return edge.column * LdpcState::column_stride(code.lifting()) +
           (ahead < 0 ? ahead + code.lifting() : ahead);
}

// One vector of a row's checks. The least reliable input gets the exact message from the rest;
// all others share the message from every input (Jones et al.'s approximate min*).
template <CheckRule Rule>
HWY_INLINE void update_checks(int degree, const FixedLlr* inputs, FixedLlr* messages,
                              FixedLlr* const* columns, int start, int lifting)
{
    const LlrTag tag;
    const Llrs limit = constant(max_check_llr);
    Llrs signs = hn::Zero(tag);
    Llrs weakest = limit;
    Llrs rest = limit;
    for (std::ptrdiff_t e = 0; e < degree; ++e) {
        const Llrs input = hn::LoadU(tag, inputs + e * llr_lanes);
        const Llrs magnitude = hn::Abs(input);
        const Llrs stronger = hn::Max(weakest, magnitude);
        signs = hn::Xor(signs, input);
        weakest = hn::Min(weakest, magnitude);
        rest = Rule == CheckRule::min_sum ? hn::Min(rest, stronger) : box_plus(rest, stronger);
    }
    Llrs all = box_plus(rest, weakest);
    if constexpr (Rule == CheckRule::min_sum) {
        rest = rest - hn::ShiftRight<2>(rest);
        all = weakest - hn::ShiftRight<2>(weakest);
    }
    for (std::ptrdiff_t e = 0; e < degree; ++e) {
        const Llrs input = hn::LoadU(tag, inputs + e * llr_lanes);
        const Llrs magnitude = hn::IfThenElse(hn::Eq(hn::Abs(input), weakest), rest, all);
        const Llrs flip = hn::BroadcastSignBit(hn::Xor(signs, input));
        const Llrs message = hn::Xor(magnitude, flip) - flip;
        const Llrs posterior = hn::SaturatedAdd(input, message);
        hn::StoreU(message, tag, messages + e * llr_lanes);
        hn::StoreU(posterior, tag, columns[e] + start);
        hn::StoreU(posterior, tag, columns[e] + start + lifting);
    }
}

template <CheckRule Rule>
void run_layers(const LdpcCode& code, LdpcState& state)
{
    const LlrTag tag;
    const int lifting = code.lifting();
    const int vectors = divide_up(lifting, llr_lanes);
    FixedLlr* messages = state.check_messages.data();
    FixedLlr* inputs = state.row_inputs.data();
    std::array<FixedLlr*, LdpcCode::max_row_degree> columns{};
    for (int r = 0; r < code.rows(); ++r) {
        const auto edges = code.row(r);
        const int degree = count_of(edges);
        const std::ptrdiff_t stride = std::ptrdiff_t{degree} * llr_lanes;
        for (std::ptrdiff_t e = 0; e < degree; ++e) {
            const FixedLlr* shifted = &state.posteriors[column_offset(code, state, edges[e])];
            for (std::ptrdiff_t v = 0, at = e * llr_lanes; v < vectors; ++v, at += stride) {
                hn::StoreU(hn::SaturatedSub(hn::LoadU(tag, shifted + v * llr_lanes),
                                            hn::LoadU(tag, messages + at)),
                           tag, inputs + at);
            }
            const int column_start = edges[e].column * LdpcState::column_stride(lifting);
            columns[e] = &state.posteriors[column_start];
            state.rotations[edges[e].column] = edges[e].shift;
        }
        // Backwards: the last vector spills into the second copy, which the first then repairs.
        for (int v = vectors - 1; v >= 0; --v) {
            update_checks<Rule>(degree, inputs + v * stride, messages + v * stride, columns.data(),
                                v * llr_lanes, lifting);
        }
        messages += vectors * stride;
    }
}

void run_layers_kernel(const LdpcCode& code, CheckRule rule, LdpcState& state)
{
    if (rule == CheckRule::min_sum) {
        run_layers<CheckRule::min_sum>(code, state);
    } else {
        run_layers<CheckRule::sum_product>(code, state);
    }
}

bool checks_hold_kernel(const LdpcCode& code, const LdpcState& state)
{
    const LlrTag tag;
    for (int r = 0; r < code.rows(); ++r) {
        for (int start = 0; start < code.lifting(); start += llr_lanes) {
            Llrs signs = hn::Zero(tag);
            for (const auto edge : code.row(r)) {
                const int at = column_offset(code, state, edge) + start;
                signs = hn::Xor(signs, hn::LoadU(tag, &state.posteriors[at]));
            }
            const auto in_row = hn::FirstN(tag, std::min(code.lifting() - start, llr_lanes));
            if (!hn::AllFalse(tag, hn::And(hn::Lt(signs, hn::Zero(tag)), in_row))) {
                return false;
            }
        }
    }
    return true;
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(run_layers_kernel);
HWY_EXPORT(checks_hold_kernel);

void run_ldpc_layers(const LdpcCode& code, CheckRule rule, LdpcState& state)
{
    HWY_DYNAMIC_DISPATCH(run_layers_kernel)(code, rule, state);
}

bool ldpc_checks_hold(const LdpcCode& code, const LdpcState& state)
{
    return HWY_DYNAMIC_DISPATCH(checks_hold_kernel)(code, state);
}

} // namespace gr::ngma
#endif

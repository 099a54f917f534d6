// SPDX-License-Identifier: GPL-3.0-or-later
// How a parity check joins its inputs' magnitudes. Highway includes this once per instruction set.
#if defined(NGMA_CHECK_RULES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NGMA_CHECK_RULES_INL_H
#undef NGMA_CHECK_RULES_INL_H
#else
#define NGMA_CHECK_RULES_INL_H
#endif

#include "dsp/support/lanes-inl.h"
#include "dsp/support/soft_bits.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

template <typename Llr>
using LlrTag = hn::CappedTag<Llr, max_float_lanes * sizeof(float) / sizeof(Llr)>;

template <typename Llr>
HWY_INLINE hn::Vec<LlrTag<Llr>> constant(int value)
{
    return hn::Set(LlrTag<Llr>(), static_cast<Llr>(value));
}

// Two magnitudes a and b give min(a, b) + f(a + b) - f(|a - b|), with f(x) = ln(1 + exp(-x)).
// A rule's take() keeps the weakest input apart, and joins the rest. Its finish() gives the join of
// all. An LLR of 1 is the number `one`.

struct SixteenBits {
    using Llr = std::int16_t;
    using Llrs = hn::Vec<LlrTag<Llr>>;
    static constexpr int one = 32;
    // A check may overrule any channel value, and no posterior can overflow: 30 checks meet at
    // most.
    static constexpr int most_channel = static_cast<int>(max_input_llr) * one;
    static constexpr int most_message = 24 * one;
    static constexpr Llr filler = 250 * one;
};

//! Takes f(x) as the line (2.5 - x) / 4.
struct SumProductRule : SixteenBits {
    static HWY_INLINE Llrs join(Llrs a, Llrs b)
    {
        const Llrs reach = constant<Llr>(one * 5 / 2);
        const Llrs low = hn::Min(a, b);
        const Llrs high = hn::Max(a, b);
        return low - hn::ShiftRight<2>(hn::Min(high + low, reach) - hn::Min(high - low, reach));
    }
    static HWY_INLINE void take(Llrs size, Llrs& weakest, Llrs& rest)
    {
        rest = join(rest, hn::Max(weakest, size));
        weakest = hn::Min(weakest, size);
    }
    static HWY_INLINE Llrs finish(Llrs weakest, Llrs rest) { return join(rest, weakest); }
};

//! Leaves f out, and takes 3/4 of the minimum.
struct MinSumRule : SixteenBits {
    static HWY_INLINE void take(Llrs size, Llrs& weakest, Llrs& rest)
    {
        rest = hn::Min(rest, hn::Max(weakest, size));
        weakest = hn::Min(weakest, size);
    }
    static HWY_INLINE Llrs finish(Llrs weakest, Llrs& rest)
    {
        rest = rest - hn::ShiftRight<2>(rest);
        return weakest - hn::ShiftRight<2>(weakest);
    }
};

//! Leaves f(a + b) out, and takes the other as (2 - x) / 4, rounded up. Magnitudes are unsigned.
struct EightBitRule {
    using Llr = std::int8_t;
    using Llrs = hn::Vec<LlrTag<Llr>>;
    using Sizes = hn::Vec<LlrTag<std::uint8_t>>;
    static constexpr int one = 4;
    // A posterior stops at 127. It must stay sure when a message is taken out of it again.
    static constexpr int most_channel = 40;
    static constexpr int most_message = 44;
    static constexpr Llr filler = 127;

    static HWY_INLINE Sizes sizes(Llrs value) { return hn::BitCast(LlrTag<std::uint8_t>(), value); }
    static HWY_INLINE Llrs llrs(Sizes value) { return hn::BitCast(LlrTag<Llr>(), value); }

    static HWY_INLINE Llrs join(Sizes a, Sizes b)
    {
        const Sizes zero = constant<std::uint8_t>(0);
        const Sizes low = hn::Min(a, b);
        const Sizes nearness =
            hn::SaturatedSub(constant<std::uint8_t>(2 * one), hn::Max(a, b) - low);
        return llrs(
            hn::SaturatedSub(low, hn::AverageRound(hn::AverageRound(nearness, zero), zero)));
    }
    static HWY_INLINE void take(Llrs size, Llrs& weakest, Llrs& rest)
    {
        rest = join(sizes(rest), hn::Max(sizes(weakest), sizes(size)));
        weakest = llrs(hn::Min(sizes(weakest), sizes(size)));
    }
    static HWY_INLINE Llrs finish(Llrs weakest, Llrs rest)
    {
        return join(sizes(rest), sizes(weakest));
    }
};

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// SPDX-License-Identifier: GPL-3.0-or-later
// What the soft demappers share. Highway includes this once per instruction set.
#if defined(NGMA_SOFT_BITS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NGMA_SOFT_BITS_INL_H
#undef NGMA_SOFT_BITS_INL_H
#else
#define NGMA_SOFT_BITS_INL_H
#endif

#include "dsp/support/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

struct Observation {
    Complexes value;
    Floats precision;
};

//! Bounds an observation so that its metrics stay finite. NaN or infinity makes an erasure.
HWY_INLINE Observation observe(const Sample* values, const float* variances)
{
    constexpr float max_value = 1e6F;
    constexpr float min_variance = 1e-10F;
    const Complexes value = load(values);
    const Floats variance = load(variances);
    const auto usable =
        hn::And(hn::And(hn::IsFinite(value.re), hn::IsFinite(value.im)), hn::IsFinite(variance));
    return {{bounded(value.re, max_value), bounded(value.im, max_value)},
            hn::IfThenElseZero(usable, splat(1.0F) / hn::Max(variance, splat(min_variance)))};
}

//! exp(x) for x <= 0, never below 1e-30, to about 4e-6: a power of two times a short polynomial.
HWY_INLINE Floats bounded_exp(Floats x)
{
    const hn::RebindToSigned<FloatTag> integers;
    const Floats exponent = hn::Max(x, splat(-69.0F)) * splat(std::numbers::log2e_v<float>);
    // Adding this rounds to a whole number, and leaves that in the low bits.
    const Floats shifter = splat(12582912.0F);
    const Floats shifted = exponent + shifter;
    const Floats rest = exponent - (shifted - shifter);
    Floats sum = splat(0.00958285F);
    for (const float coefficient : {0.05590642F, 0.24024099F, 0.69312419F, 1.0F}) {
        sum = hn::MulAdd(sum, rest, splat(coefficient));
    }
    return hn::BitCast(FloatTag(), hn::BitCast(integers, sum) +
                                       hn::ShiftLeft<23>(hn::BitCast(integers, shifted)));
}

//! The LLR of one bit, the highest first, from a vector of log-probabilities for each label.
HWY_INLINE Floats bit_llr(const float* metrics, int bits, int bit, bool max_log)
{
    const int shift = bits - 1 - bit;
    const std::size_t labels = 1U << bits;
    Floats best[2] = {load(metrics), load(metrics + (labels - 1) * lanes)};
    for (std::size_t label = 1; label + 1 < labels; ++label) {
        Floats& side = best[label >> shift & 1];
        side = hn::Max(side, load(metrics + label * lanes));
    }
    if (max_log || bits == 1) {
        return best[0] - best[1];
    }
    Floats sums[2] = {splat(0.0F), splat(0.0F)};
    for (std::size_t label = 0; label < labels; ++label) {
        const auto side = label >> shift & 1;
        sums[side] = sums[side] + bounded_exp(load(metrics + label * lanes) - best[side]);
    }
    return best[0] - best[1] + hn::Log(FloatTag(), sums[0] / sums[1]);
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

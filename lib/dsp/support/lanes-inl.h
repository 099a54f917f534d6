// SPDX-License-Identifier: GPL-3.0-or-later
// Vector types shared by the kernels. Highway includes this once per instruction set.
#if defined(NGMA_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NGMA_LANES_INL_H
#undef NGMA_LANES_INL_H
#else
#define NGMA_LANES_INL_H
#endif

#include "dsp/support/numeric.h"
#include "dsp/support/simd_targets.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, max_float_lanes>;
using Floats = hn::Vec<FloatTag>;
inline constexpr int lanes = static_cast<int>(hn::MaxLanes(FloatTag()));

HWY_INLINE Floats splat(float value) { return hn::Set(FloatTag(), value); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(FloatTag(), from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, FloatTag(), to); }
HWY_INLINE float sum_of(Floats value) { return hn::GetLane(hn::SumOfLanes(FloatTag(), value)); }

//! Limits a value to [-limit, limit], and turns NaN into zero.
HWY_INLINE Floats bounded(Floats value, float limit)
{
    return hn::IfThenZeroElse(hn::IsNaN(value),
                              hn::Min(hn::Max(value, splat(-limit)), splat(limit)));
}

//! One complex number per lane.
struct Complexes {
    // GCC would build its own constructors for the plain processor, which cannot call NEON's.
    HWY_INLINE Complexes() {}
    HWY_INLINE Complexes(Floats real, Floats imag) : re(real), im(imag) {}

    Floats re;
    Floats im;
};

HWY_INLINE Complexes splat(Sample value) { return {splat(value.real()), splat(value.imag())}; }

HWY_INLINE Complexes load(const Sample* from)
{
    Complexes value;
    hn::LoadInterleaved2(FloatTag(), as_floats(from), value.re, value.im);
    return value;
}

HWY_INLINE void store(Complexes value, Sample* to)
{
    hn::StoreInterleaved2(value.re, value.im, FloatTag(), as_floats(to));
}

//! Split storage: `lanes` real parts, then `lanes` imaginary parts.
HWY_INLINE Complexes load_split(const float* from) { return {load(from), load(from + lanes)}; }

HWY_INLINE void store_split(Complexes value, float* to)
{
    store(value.re, to);
    store(value.im, to + lanes);
}

HWY_INLINE Complexes conjugate(Complexes a) { return {a.re, hn::Neg(a.im)}; }
HWY_INLINE Complexes add(Complexes a, Complexes b) { return {a.re + b.re, a.im + b.im}; }
HWY_INLINE Complexes scale(Complexes a, Floats factor) { return {a.re * factor, a.im * factor}; }
HWY_INLINE Floats power(Complexes a) { return hn::MulAdd(a.re, a.re, a.im * a.im); }

//! a b
HWY_INLINE Complexes multiply(Complexes a, Complexes b)
{
    return {hn::NegMulAdd(a.im, b.im, a.re * b.re), hn::MulAdd(a.im, b.re, a.re * b.im)};
}

//! sum + a b
HWY_INLINE Complexes add_product(Complexes sum, Complexes a, Complexes b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

//! sum - a b
HWY_INLINE Complexes subtract_product(Complexes sum, Complexes a, Complexes b)
{
    return {hn::MulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

//! sum + conj(a) b
HWY_INLINE Complexes add_conjugate_product(Complexes sum, Complexes a, Complexes b)
{
    return {hn::MulAdd(a.im, b.im, hn::MulAdd(a.re, b.re, sum.re)),
            hn::NegMulAdd(a.im, b.re, hn::MulAdd(a.re, b.im, sum.im))};
}

//! sum - conj(a) b
HWY_INLINE Complexes subtract_conjugate_product(Complexes sum, Complexes a, Complexes b)
{
    return {hn::NegMulAdd(a.im, b.im, hn::NegMulAdd(a.re, b.re, sum.re)),
            hn::MulAdd(a.im, b.re, hn::NegMulAdd(a.re, b.im, sum.im))};
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/random.h"

#include "dsp/support/checks.h"
#include "dsp/support/simd_targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/channel/random.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

// In: a uniform number in (0, 1] and an angle, as real and imaginary part.
void box_muller_kernel(Sample* samples, std::size_t count)
{
    const FloatTag tag;
    for (std::size_t i = 0; i < count; i += lanes) {
        const Complexes uniform = load(samples + i);
        const Floats radius = hn::Sqrt(hn::Abs(hn::Log(tag, uniform.re)));
        store(scale({hn::Cos(tag, uniform.im), hn::Sin(tag, uniform.im)}, radius), samples + i);
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(box_muller_kernel);

void Random::fill_gaussian(std::span<Sample> samples)
{
    whole_units("samples", samples.size(), max_float_lanes);
    for (Sample& sample : samples) {
        // Forty bits for the radius carry the tail out to 7.4 standard deviations.
        const std::uint64_t bits = next();
        const auto radial = static_cast<std::int64_t>(bits >> 24) + 1;
        const auto angular = static_cast<int>(bits & 0xffffff) - 0x800000;
        sample = {static_cast<float>(radial) * 0x1p-40F,
                  static_cast<float>(angular) * static_cast<float>(pi * 0x1p-23)};
    }
    HWY_DYNAMIC_DISPATCH(box_muller_kernel)(samples.data(), samples.size());
}

} // namespace gr::ngma
#endif

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/interpolator.h"

#include "dsp/support/simd_targets.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/support/interpolator.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

void interpolate_kernel(const float* real, const float* imag, const float* table, int width,
                        int phases, Interpolator::Position position, Interpolator::Position step,
                        Sample* out, int count)
{
    constexpr int bits = Interpolator::fraction_bits;
    constexpr auto one = Interpolator::one;
    for (int i = 0; i < count; ++i, position += step) {
        const auto first = position >> bits;
        const float* taps = table + (((position & (one - 1)) * phases + one / 2) >> bits) * width;
        Complexes sum = splat(Sample());
        for (int k = 0; k < width; k += lanes) {
            sum.re = hn::MulAdd(load(taps + k), load(real + first + k), sum.re);
            sum.im = hn::MulAdd(load(taps + k), load(imag + first + k), sum.im);
        }
        out[i] = {sum_of(sum.re), sum_of(sum.im)};
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(interpolate_kernel);

Interpolator::Position Interpolator::to_position(double samples)
{
    return std::llround(std::ldexp(samples, fraction_bits));
}

Interpolator::Interpolator(const std::function<double(double)>& response, int half_width,
                           int phases)
    : d_half_width(half_width), d_phases(phases)
{
    std::vector<float> taps;
    for (int phase = 0; phase <= phases; ++phase) {
        for (int k = 1 - half_width; k <= half_width; ++k) {
            taps.push_back(static_cast<float>(response(static_cast<double>(phase) / phases - k)));
        }
    }
    d_taps = std::make_shared<const std::vector<float>>(std::move(taps));
}

void Interpolator::run(std::span<const Sample> in, Position start, Position step,
                       std::span<Sample> out)
{
    constexpr std::ptrdiff_t cached_outputs = 1024;
    while (!out.empty()) {
        const auto count = std::min(std::ssize(out), cached_outputs);
        const auto first = (start >> fraction_bits) + 1 - d_half_width;
        const auto end = ((start + (count - 1) * step) >> fraction_bits) + 1 + d_half_width;
        d_real.assign(end - first, 0.0F);
        d_imag.assign(end - first, 0.0F);
        const auto known_end = std::min<std::int64_t>(end, std::ssize(in));
        for (auto k = std::max<std::int64_t>(first, 0); k < known_end; ++k) {
            d_real[k - first] = in[k].real();
            d_imag[k - first] = in[k].imag();
        }
        HWY_DYNAMIC_DISPATCH(interpolate_kernel)
        (d_real.data(), d_imag.data(), d_taps->data(), 2 * d_half_width, d_phases,
         start & (one - 1), step, out.data(), static_cast<int>(count));
        start += count * step;
        out = out.subspan(count);
    }
}

} // namespace gr::ngma
#endif

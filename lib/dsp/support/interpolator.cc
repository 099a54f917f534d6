// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/interpolator.h"

#include "dsp/support/numeric.h"
#include "dsp/support/simd_targets.h"

#include <algorithm>
#include <cstring>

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

// out[i] = sum_k taps[k] sources[k][i], for a multiple of 8 max_float_lanes.
void weigh_sources_kernel(const float* const* sources, const float* taps, int width, float* out,
                          std::ptrdiff_t count)
{
    constexpr std::ptrdiff_t vectors = 8;
    for (std::ptrdiff_t i = 0; i < count; i += vectors * lanes) {
        Floats sums[vectors];
        std::fill_n(sums, vectors, splat(0.0F));
        for (int k = 0; k < width; ++k) {
            for (std::ptrdiff_t v = 0; v < vectors; ++v) {
                sums[v] = hn::MulAdd(splat(taps[k]), load(sources[k] + i + v * lanes), sums[v]);
            }
        }
        for (std::ptrdiff_t v = 0; v < vectors; ++v) {
            store(sums[v], out + i + v * lanes);
        }
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

namespace {

// As whole words, which an assignment of complex numbers would move in halves.
void copy_strided(const Sample* from, std::ptrdiff_t from_stride, Sample* to,
                  std::ptrdiff_t to_stride, std::ptrdiff_t count)
{
    if (from_stride == 1 && to_stride == 1) {
        std::copy_n(from, count, to);
        return;
    }
#pragma GCC unroll 4
    for (std::ptrdiff_t i = 0; i < count; ++i) {
        std::memcpy(to + i * to_stride, from + i * from_stride, sizeof(Sample));
    }
}

} // namespace

HWY_EXPORT(interpolate_kernel);
HWY_EXPORT(weigh_sources_kernel);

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
    const bool periodic =
        step >= one / 8 && step <= 8 * one && (step % one == 0 || one % step == 0);
    while (!out.empty()) {
        const auto count = std::min(std::ssize(out), cached_outputs);
        (this->*(periodic ? &Interpolator::run_periodic : &Interpolator::run_any))(
            in, start, step, out.first(count));
        start += count * step;
        out = out.subspan(count);
    }
}

void Interpolator::run_any(std::span<const Sample> in, Position start, Position step,
                           std::span<Sample> out)
{
    const auto first = (start >> fraction_bits) + 1 - d_half_width;
    const auto end = ((start + (std::ssize(out) - 1) * step) >> fraction_bits) + 1 + d_half_width;
    d_real.assign(end - first, 0.0F);
    d_imag.assign(end - first, 0.0F);
    const auto known_end = std::min<std::int64_t>(end, std::ssize(in));
    for (auto k = std::max<std::int64_t>(first, 0); k < known_end; ++k) {
        d_real[k - first] = in[k].real();
        d_imag[k - first] = in[k].imag();
    }
    HWY_DYNAMIC_DISPATCH(interpolate_kernel)
    (d_real.data(), d_imag.data(), d_taps->data(), 2 * d_half_width, d_phases, start & (one - 1),
     step, out.data(), count_of(out));
}

// At a whole ratio of rates the taps repeat, so many outputs share each one. Dealing the input out
// into a branch for each of its phases puts those outputs' samples side by side.
void Interpolator::run_periodic(std::span<const Sample> in, Position start, Position step,
                                std::span<Sample> out)
{
    const std::ptrdiff_t stride = std::max<Position>(step / one, 1);
    const std::ptrdiff_t period = std::max<Position>(one / step, 1);
    const int width = 2 * d_half_width;
    const std::ptrdiff_t count = round_up(divide_up(std::ssize(out), period), 4 * max_float_lanes);
    const std::ptrdiff_t length = count + width / stride + 1;
    const std::ptrdiff_t first = (start >> fraction_bits) + 1 - d_half_width;
    d_branches.assign(stride * length, Sample());
    for (std::ptrdiff_t branch = 0; branch < stride; ++branch) {
        const std::ptrdiff_t base = first + branch;
        const auto before = [&](std::ptrdiff_t end) {
            return std::clamp<std::ptrdiff_t>(divide_up(end - base, stride), 0, length);
        };
        const std::ptrdiff_t begin = before(0);
        if (const std::ptrdiff_t end = before(std::ssize(in)); begin < end) {
            copy_strided(&in[base + begin * stride], stride, &d_branches[branch * length + begin],
                         1, end - begin);
        }
    }
    d_filtered.resize(count);
    d_sources.resize(width);
    for (std::ptrdiff_t turn = 0; turn < period; ++turn) {
        const Position position = (start & (one - 1)) + turn * step;
        for (int k = 0; k < width; ++k) {
            const std::ptrdiff_t at = (position >> fraction_bits) + k;
            d_sources[k] = as_floats(&d_branches[at % stride * length + at / stride]);
        }
        const auto phase = ((position & (one - 1)) * d_phases + one / 2) >> fraction_bits;
        HWY_DYNAMIC_DISPATCH(weigh_sources_kernel)
        (d_sources.data(), &(*d_taps)[phase * width], width, as_floats(d_filtered.data()),
         2 * count);
        if (turn < std::ssize(out)) {
            copy_strided(d_filtered.data(), 1, &out[turn], period,
                         divide_up(std::ssize(out) - turn, period));
        }
    }
}

} // namespace gr::ngma
#endif

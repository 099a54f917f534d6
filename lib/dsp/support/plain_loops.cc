// SPDX-License-Identifier: GPL-3.0-or-later
// Loops that the compiler vectorises by itself. Highway only has it do so for each instruction set.
#include "dsp/support/simd_targets.h"
#include "dsp/support/vector_ops.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/support/plain_loops.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

double energy_kernel(const float* parts, std::size_t count)
{
    std::array<double, 16> sums{};
    std::size_t i = 0;
    for (; i + sums.size() <= count; i += sums.size()) {
        for (std::size_t k = 0; k < sums.size(); ++k) {
            sums[k] += static_cast<double>(parts[i + k]) * parts[i + k];
        }
    }
    for (; i < count; ++i) {
        sums[0] += static_cast<double>(parts[i]) * parts[i];
    }
    return std::reduce(sums.begin(), sums.end());
}

void add_scaled_kernel(float* total, float factor, const float* values, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i) {
        total[i] += factor * values[i];
    }
}

void copy_scaled_kernel(const float* in, float factor, float* out, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i) {
        out[i] = factor * in[i];
    }
}

void copy_below_kernel(const float* in, float limit, float* out, std::size_t count)
{
    for (std::size_t i = 0; i < count; ++i) {
        out[i] = std::abs(in[i]) < limit ? in[i] : 0.0F;
    }
}

void remove_dc_and_image_kernel(std::span<Sample> samples, Sample dc, Sample image)
{
    for (Sample& sample : samples) {
        sample -= dc + image * std::conj(sample - dc);
    }
}

bool has_part_above_kernel(const float* parts, std::size_t count, float square)
{
    int above = 0;
    for (std::size_t i = 0; i < count; ++i) {
        above |= parts[i] * parts[i] > square ? 1 : 0;
    }
    return above != 0;
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(energy_kernel);
HWY_EXPORT(add_scaled_kernel);
HWY_EXPORT(copy_scaled_kernel);
HWY_EXPORT(copy_below_kernel);
HWY_EXPORT(remove_dc_and_image_kernel);
HWY_EXPORT(has_part_above_kernel);

double mean_power(std::span<const Sample> samples)
{
    const double energy =
        HWY_DYNAMIC_DISPATCH(energy_kernel)(as_floats(samples.data()), 2 * samples.size());
    return samples.empty() ? 0.0 : energy / static_cast<double>(samples.size());
}

void add_scaled(std::span<Sample> total, double factor, std::span<const Sample> values)
{
    HWY_DYNAMIC_DISPATCH(add_scaled_kernel)
    (as_floats(total.data()), static_cast<float>(factor), as_floats(values.data()),
     2 * total.size());
}

void copy_scaled(std::span<const Sample> in, float factor, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(copy_scaled_kernel)(as_floats(in.data()), factor, as_floats(out),
                                             2 * in.size());
}

void copy_below(std::span<const Sample> in, float limit, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(copy_below_kernel)(as_floats(in.data()), limit, as_floats(out),
                                            2 * in.size());
}

void remove_dc_and_image(std::span<Sample> samples, Sample dc, Sample image)
{
    HWY_DYNAMIC_DISPATCH(remove_dc_and_image_kernel)(samples, dc, image);
}

bool has_part_above(std::span<const Sample> samples, float square)
{
    return HWY_DYNAMIC_DISPATCH(has_part_above_kernel)(as_floats(samples.data()),
                                                       2 * samples.size(), square);
}

} // namespace gr::ngma
#endif

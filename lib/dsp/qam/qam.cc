// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/qam/qam.h"

#include "dsp/support/checks.h"
#include "dsp/support/simd_targets.h"
#include "dsp/support/soft_bits.h"

#include <algorithm>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/qam/qam.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/soft_bits-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

// Turns LLRs into the means of 1 - 2 b.
void mean_signs_kernel(float* values, std::size_t count)
{
    for (std::size_t i = 0; i < count; i += lanes) {
        const Floats llr = bounded(load(values + i), 2 * certain_llr);
        const Floats odds = bounded_exp(hn::Neg(hn::Abs(llr)));
        store(hn::CopySign((splat(1.0F) - odds) / (splat(1.0F) + odds), llr), values + i);
    }
}

// Calls use(bits) with the number of an axis's bits as a constant, so that its loops unroll.
template <typename Use>
HWY_INLINE auto with_axis_bits(int bits, const Use& use)
{
    switch (bits) {
    case 1:
        return use(std::integral_constant<int, 1>());
    case 2:
        return use(std::integral_constant<int, 2>());
    case 3:
        return use(std::integral_constant<int, 3>());
    default:
        return use(std::integral_constant<int, 4>());
    }
}

// Of the next symbols, which may be fewer than a vector.
HWY_INLINE Observation observe_some(const Sample* symbols, const float* variances, std::size_t used)
{
    if (used == lanes) {
        return observe(symbols, variances);
    }
    std::array<Sample, lanes> symbol_lanes{};
    std::array<float, lanes> variance_lanes{};
    std::copy_n(symbols, used, symbol_lanes.begin());
    std::copy_n(variances, used, variance_lanes.begin());
    return observe(symbol_lanes.data(), variance_lanes.data());
}

// The two axes are independent, so each is demapped as pulse amplitude modulation.
template <int AxisBits>
HWY_INLINE void demap_axis(Floats value, Floats precision, const float* levels, std::size_t used,
                           std::size_t axes, float* llr)
{
    std::array<float, (std::size_t{1} << AxisBits) * lanes> metrics;
    std::array<float, std::size_t{AxisBits} * lanes> found;
    for (std::size_t label = 0; label < (1U << AxisBits); ++label) {
        const Floats level = splat(levels[label]);
        store((value + value - level) * level * precision, &metrics[label * lanes]);
    }
    for (int bit = 0; bit < AxisBits; ++bit) {
        store(bit_llr(metrics.data(), AxisBits, bit, false), &found[bit * lanes]);
    }
    for (std::size_t lane = 0; lane < used; ++lane) {
        for (std::size_t bit = 0; bit < AxisBits; ++bit) {
            llr[(lane * AxisBits + bit) * axes] = found[bit * lanes + lane];
        }
    }
}

void demap_kernel(const Sample* symbols, const float* variances, std::size_t count, int axes,
                  int axis_bits, const float* levels, float* llr)
{
    const int bits = axes * axis_bits;
    std::size_t first = 0;
    // QPSK's two LLRs lie as a complex number does.
    for (; bits == 2 && first + lanes <= count; first += lanes) {
        const Observation seen = observe(symbols + first, variances + first);
        store(scale(seen.value, seen.precision * splat(4 * levels[0])),
              reinterpret_cast<Sample*>(llr) + first);
    }
    with_axis_bits(axis_bits, [&](auto known_bits) HWY_ATTR {
        for (; first < count; first += lanes) {
            const std::size_t used = std::min<std::size_t>(lanes, count - first);
            const Observation seen = observe_some(symbols + first, variances + first, used);
            for (int axis = 0; axis < axes; ++axis) {
                demap_axis<known_bits>(axis == 0 ? seen.value.re : seen.value.im, seen.precision,
                                       levels, used, axes, llr + first * bits + axis);
            }
        }
    });
}

// The first two moments of one axis, under exp(metric) with the priors added.
template <int AxisBits>
HWY_INLINE void axis_moments(Floats value, Floats precision, const float* priors,
                             const float* levels, Floats& mean, Floats& square)
{
    std::array<float, (std::size_t{1} << AxisBits) * lanes> metrics;
    Floats best = splat(-1e30F);
    for (std::size_t label = 0; label < (1U << AxisBits); ++label) {
        const Floats level = splat(levels[label]);
        Floats metric = (value + value - level) * level * precision;
        for (int bit = 0; bit < AxisBits; ++bit) {
            if ((label >> (AxisBits - 1 - bit) & 1) != 0) {
                metric = metric - load(priors + bit * lanes);
            }
        }
        best = hn::Max(best, metric);
        store(metric, &metrics[label * lanes]);
    }
    Floats total = mean = square = splat(0.0F);
    for (std::size_t label = 0; label < (1U << AxisBits); ++label) {
        const Floats weight = bounded_exp(load(&metrics[label * lanes]) - best);
        total = total + weight;
        mean = mean + weight * splat(levels[label]);
        square = square + weight * splat(levels[label] * levels[label]);
    }
    mean = mean / total;
    square = square / total;
}

template <int AxisBits>
float posteriors(const Sample* symbols, const float* variances, const float* prior_llr,
                 std::size_t count, int axes, const float* levels, Sample* means)
{
    std::array<float, std::size_t{AxisBits} * lanes> priors{};
    std::array<Sample, lanes> mean_lanes{};
    Floats variance = splat(0.0F);
    for (std::size_t first = 0; first < count; first += lanes) {
        const std::size_t used = std::min<std::size_t>(lanes, count - first);
        const Observation seen = observe_some(symbols + first, variances + first, used);
        Complexes both = splat(Sample());
        for (int axis = 0; axis < axes; ++axis) {
            for (std::size_t lane = 0; lane < used; ++lane) {
                for (std::size_t bit = 0; bit < AxisBits; ++bit) {
                    priors[bit * lanes + lane] =
                        prior_llr[((first + lane) * AxisBits + bit) * axes + axis];
                }
            }
            Floats& mean = axis == 0 ? both.re : both.im;
            Floats square = splat(0.0F);
            axis_moments<AxisBits>(axis == 0 ? seen.value.re : seen.value.im, seen.precision,
                                   priors.data(), levels, mean, square);
            variance = variance + hn::IfThenElseZero(hn::FirstN(FloatTag(), used),
                                                     hn::Max(square - mean * mean, splat(0.0F)));
        }
        store(both, used == lanes ? means + first : mean_lanes.data());
        if (used < lanes) {
            std::copy_n(mean_lanes.begin(), used, means + first);
        }
    }
    return sum_of(variance);
}

float posterior_kernel(const Sample* symbols, const float* variances, const float* prior_llr,
                       std::size_t count, int axes, int axis_bits, const float* levels,
                       Sample* means)
{
    return with_axis_bits(axis_bits, [&](auto known_bits) HWY_ATTR {
        return posteriors<known_bits>(symbols, variances, prior_llr, count, axes, levels, means);
    });
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(mean_signs_kernel);
HWY_EXPORT(demap_kernel);
HWY_EXPORT(posterior_kernel);

Qam::Qam(std::string_view modulation)
{
    const int index = choose("modulation", modulation, modulation_names);
    d_axes = index == 0 ? 1 : 2;
    d_axis_bits = std::max(index, 1);
    const int levels = 1 << d_axis_bits;
    d_unit = static_cast<float>(std::sqrt(3.0 / (d_axes * (levels * levels - 1))));
    for (int label = 0; label < levels; ++label) {
        int level = 0;
        for (int bit = 0; bit < d_axis_bits; ++bit) {
            level = (1 - 2 * (label >> bit & 1)) * ((1 << bit) - level);
        }
        d_levels[label] = static_cast<float>(level) * d_unit;
    }
}

Samples Qam::points() const
{
    Samples result(std::size_t{1} << bits_per_symbol());
    Bits labels;
    for (std::size_t label = 0; label < result.size(); ++label) {
        for (int bit = bits_per_symbol() - 1; bit >= 0; --bit) {
            labels.push_back(label >> bit & 1);
        }
    }
    map(labels, result);
    return result;
}

void Qam::map(std::span<const std::uint8_t> bits, std::span<Sample> symbols) const
{
    check_size("bits", bits.size(), symbols.size() * bits_per_symbol());
    const std::uint8_t* next = bits.data();
    for (Sample& symbol : symbols) {
        int real = 0;
        int imag = 0;
        for (int bit = 0; bit < d_axis_bits; ++bit, next += d_axes) {
            real = 2 * real + (next[0] & 1);
            imag = 2 * imag + (next[d_axes - 1] & 1);
        }
        symbol = {d_levels[real], d_axes == 2 ? d_levels[imag] : 0.0F};
    }
}

void Qam::demap(std::span<const Sample> symbols, std::span<const float> variances,
                std::span<float> llr) const
{
    check_size("variances", variances.size(), symbols.size());
    check_size("llr", llr.size(), symbols.size() * bits_per_symbol());
    HWY_DYNAMIC_DISPATCH(demap_kernel)
    (symbols.data(), variances.data(), symbols.size(), d_axes, d_axis_bits, d_levels.data(),
     llr.data());
}

float Qam::posterior(std::span<const Sample> symbols, std::span<const float> variances,
                     std::span<const float> prior_llr, std::span<Sample> means) const
{
    check_size("variances", variances.size(), symbols.size());
    check_size("means", means.size(), symbols.size());
    check_size("llr", prior_llr.size(), symbols.size() * bits_per_symbol());
    return HWY_DYNAMIC_DISPATCH(posterior_kernel)(symbols.data(), variances.data(),
                                                  prior_llr.data(), symbols.size(), d_axes,
                                                  d_axis_bits, d_levels.data(), means.data()) /
           static_cast<float>(std::max<std::size_t>(means.size(), 1));
}

float Qam::soft_map(std::span<const float> llr, std::span<Sample> means,
                    std::span<float> variances) const
{
    check_size("llr", llr.size(), means.size() * bits_per_symbol());
    thread_local std::vector<float> signs;
    signs.resize(round_up(llr.size(), max_float_lanes));
    std::ranges::copy(llr, signs.begin());
    HWY_DYNAMIC_DISPATCH(mean_signs_kernel)(signs.data(), signs.size());
    const auto count = static_cast<float>(std::max<std::size_t>(means.size(), 1));
    if (bits_per_symbol() == 2) {
        const auto used = std::span(signs).first(llr.size());
        std::ranges::transform(used, as_floats(means.data()),
                               [unit = d_unit](float sign) { return sign * unit; });
        for (std::size_t i = 0; i < variances.size(); ++i) {
            variances[i] = 1 - (used[2 * i] * used[2 * i] + used[2 * i + 1] * used[2 * i + 1]) / 2;
        }
        return std::transform_reduce(used.begin(), used.end(), 0.0F, std::plus(),
                                     [](float sign) { return 1 - sign * sign; }) /
               (2 * count);
    }
    const float* next = signs.data();
    float variance = 0;
    for (Sample& symbol : means) {
        symbol = 0;
        float own = 0;
        for (int axis = 0; axis < d_axes; ++axis) {
            // The recursion of the levels, applied to their first two moments.
            float mean = 0;
            float square = 0;
            float step = d_unit;
            for (int bit = d_axis_bits - 1; bit >= 0; --bit, step *= 2) {
                square += step * (step - 2 * mean);
                mean = next[bit * d_axes + axis] * (step - mean);
            }
            as_floats(&symbol)[axis] = mean;
            own += std::max(square - mean * mean, 0.0F);
        }
        if (!variances.empty()) {
            variances[&symbol - means.data()] = own;
        }
        variance += own;
        next += bits_per_symbol();
    }
    return variance / count;
}

} // namespace gr::ngma
#endif

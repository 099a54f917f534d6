// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/vector_ops.h"

#include "dsp/support/simd_targets.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/support/vector_ops.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

// These loops leave complex numbers interleaved, and so spend nothing on shuffles: a product with
// a's real part and one with its imaginary part are summed apart, and joined once at the end.
constexpr int pairs = lanes / 2;

#if HWY_TARGET != HWY_SCALAR
// x + j y
HWY_INLINE Floats join(Floats x, Floats y)
{
    return hn::MulAdd(hn::Reverse2(FloatTag(), y), hn::OddEven(splat(1.0F), splat(-1.0F)), x);
}

template <int Vectors>
HWY_INLINE void correlate_lags(const Sample* in, const Sample* reference, int length, Sample* out)
{
    Floats by_real[Vectors];
    Floats by_imag[Vectors];
    std::fill_n(by_real, Vectors, splat(0.0F));
    std::fill_n(by_imag, Vectors, splat(0.0F));
    for (int i = 0; i < length; ++i) {
        const Complexes factor = splat(reference[i]);
        for (int v = 0; v < Vectors; ++v) {
            const Floats values = load(as_floats(in + i + v * pairs));
            by_real[v] = hn::MulAdd(factor.re, values, by_real[v]);
            by_imag[v] = hn::NegMulAdd(factor.im, values, by_imag[v]);
        }
    }
    for (int v = 0; v < Vectors; ++v) {
        store(join(by_real[v], by_imag[v]), as_floats(out + v * pairs));
    }
}
#endif

void subtract_convolution_kernel(Sample* total, const Sample* taps, int tap_count, const Sample* in,
                                 int count)
{
    int t = 0;
#if HWY_TARGET != HWY_SCALAR
    constexpr int vectors = 4;
    for (; t + vectors * pairs <= count; t += vectors * pairs) {
        Floats by_real[vectors];
        Floats by_imag[vectors];
        std::fill_n(by_real, vectors, splat(0.0F));
        std::fill_n(by_imag, vectors, splat(0.0F));
        for (std::ptrdiff_t l = 0; l < tap_count; ++l) {
            for (int v = 0; v < vectors; ++v) {
                const Floats tap = load(as_floats(taps + l * count + t + v * pairs));
                const Floats values = load(as_floats(in + t - l + v * pairs));
                by_real[v] = hn::MulAdd(hn::DupEven(tap), values, by_real[v]);
                by_imag[v] = hn::MulAdd(hn::DupOdd(tap), values, by_imag[v]);
            }
        }
        for (int v = 0; v < vectors; ++v) {
            float* to = as_floats(total + t + v * pairs);
            store(load(to) - join(by_real[v], by_imag[v]), to);
        }
    }
#endif
    for (; t < count; ++t) {
        for (std::ptrdiff_t l = 0; l < tap_count; ++l) {
            total[t] -= taps[l * count + t] * in[t - l];
        }
    }
}

#if HWY_TARGET != HWY_SCALAR
template <int Vectors>
HWY_INLINE void subtract_filtered(Sample* total, const Sample* taps, std::ptrdiff_t stride,
                                  int tap_count, const Sample* in)
{
    Floats by_real[Vectors];
    Floats by_imag[Vectors];
    std::fill_n(by_real, Vectors, splat(0.0F));
    std::fill_n(by_imag, Vectors, splat(0.0F));
    for (std::ptrdiff_t l = 0; l < tap_count; ++l) {
        const Complexes tap = splat(taps[l * stride]);
        for (int v = 0; v < Vectors; ++v) {
            const Floats values = load(as_floats(in - l + v * pairs));
            by_real[v] = hn::MulAdd(tap.re, values, by_real[v]);
            by_imag[v] = hn::MulAdd(tap.im, values, by_imag[v]);
        }
    }
    for (int v = 0; v < Vectors; ++v) {
        float* to = as_floats(total + v * pairs);
        store(load(to) - join(by_real[v], by_imag[v]), to);
    }
}
#endif

void subtract_held_convolution_kernel(Sample* total, const Sample* taps, int tap_count, int hold,
                                      const Sample* in, int count)
{
    const std::ptrdiff_t pieces = divide_up(count, hold);
    for (int t = 0; t < count; ++taps) {
        const int end = std::min(t + hold, count);
#if HWY_TARGET != HWY_SCALAR
        for (; t + 4 * pairs <= end; t += 4 * pairs) {
            subtract_filtered<4>(total + t, taps, pieces, tap_count, in + t);
        }
        for (; t + pairs <= end; t += pairs) {
            subtract_filtered<1>(total + t, taps, pieces, tap_count, in + t);
        }
#endif
        for (; t < end; ++t) {
            for (std::ptrdiff_t l = 0; l < tap_count; ++l) {
                total[t] -= taps[l * pieces] * in[t - l];
            }
        }
    }
}

void add_conjugate_products_kernel(Sample* total, const Sample* a, const Sample* b, int count)
{
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        store(add_conjugate_product(load(total + i), load(a + i), load(b + i)), total + i);
    }
    for (; i < count; ++i) {
        total[i] += std::conj(a[i]) * b[i];
    }
}

void rotate_kernel(const Sample* in, double phase, double frequency, Sample* out, int count)
{
    // A double recurrence steps from run to run, so that float errors never add up.
    constexpr int run = 32;
    std::array<Sample, run> within_run;
    const std::complex<double> step = phasor(frequency);
    std::complex<double> run_step = 1;
    for (Sample& entry : within_run) {
        entry = Sample(run_step);
        run_step *= step;
    }
    std::complex<double> run_start = phasor(phase);
    int i = 0;
    for (; i + run <= count; i += run, run_start *= run_step) {
        const Complexes start = splat(Sample(run_start));
        for (int k = 0; k < run; k += lanes) {
            store(multiply(load(in + i + k), multiply(start, load(&within_run[k]))), out + i + k);
        }
    }
    for (; i < count; ++i) {
        out[i] = in[i] * Sample(run_start) * within_run[i % run];
    }
}

void correlate_kernel(const Sample* in, const Sample* reference, int length, Sample* out, int lags)
{
    int lag = 0;
#if HWY_TARGET != HWY_SCALAR
    for (; lag + 4 * pairs <= lags; lag += 4 * pairs) {
        correlate_lags<4>(in + lag, reference, length, out + lag);
    }
    for (; lag + pairs <= lags; lag += pairs) {
        correlate_lags<1>(in + lag, reference, length, out + lag);
    }
#endif
    for (; lag < lags; ++lag) {
        out[lag] = 0;
        for (int i = 0; i < length; ++i) {
            out[lag] += std::conj(reference[i]) * in[lag + i];
        }
    }
}

void join_knots_kernel(const Sample* knots, std::ptrdiff_t stride, int spacing, Sample* out,
                       int count)
{
    const float per_sample = 1.0F / static_cast<float>(spacing);
    for (int start = 0; start < count; start += spacing, knots += stride) {
        const Sample slope = (knots[stride] - knots[0]) * per_sample;
        const int length = std::min(spacing, count - start);
        int t = 0;
#if HWY_TARGET != HWY_SCALAR
        const Floats slopes = hn::OddEven(splat(slope.imag()), splat(slope.real()));
        Floats values = hn::MulAdd(hn::DupEven(hn::Iota(FloatTag(), 0.0F)) * splat(0.5F), slopes,
                                   hn::OddEven(splat(knots[0].imag()), splat(knots[0].real())));
        for (; t + pairs <= length; t += pairs) {
            store(values, as_floats(out + start + t));
            values = hn::MulAdd(slopes, splat(static_cast<float>(pairs)), values);
        }
#endif
        for (; t < length; ++t) {
            out[start + t] = knots[0] + slope * static_cast<float>(t);
        }
    }
}

// One tile of the product, held in registers.
template <int Rows, int Vectors>
HWY_INLINE void multiply_tile(const MatrixView& a, std::ptrdiff_t row, const float* b,
                              std::ptrdiff_t width, float* out)
{
    Floats sums[Rows][Vectors];
    for (auto& sum_row : sums) {
        for (Floats& sum : sum_row) {
            sum = splat(0.0F);
        }
    }
    const float* factors = a.data + row * a.row_stride;
    for (int k = 0; k < a.columns; ++k, factors += a.column_stride, b += width) {
        for (std::ptrdiff_t r = 0; r < Rows; ++r) {
            const Floats factor = splat(factors[r * a.row_stride]);
            for (std::ptrdiff_t v = 0; v < Vectors; ++v) {
                sums[r][v] = hn::MulAdd(factor, load(b + v * lanes), sums[r][v]);
            }
        }
    }
    for (std::ptrdiff_t r = 0; r < Rows; ++r) {
        for (std::ptrdiff_t v = 0; v < Vectors; ++v) {
            store(sums[r][v], out + (row + r) * width + v * lanes);
        }
    }
}

template <int Vectors>
void multiply_strip(const MatrixView& a, const float* b, int width, float* out)
{
    int row = 0;
    for (; row + 3 <= a.rows && a.rows - row != 4; row += 3) {
        multiply_tile<3, Vectors>(a, row, b, width, out);
    }
    for (; row + 2 <= a.rows; row += 2) {
        multiply_tile<2, Vectors>(a, row, b, width, out);
    }
    if (row < a.rows) {
        multiply_tile<1, Vectors>(a, row, b, width, out);
    }
}

void multiply_matrices_kernel(const MatrixView& a, const float* b, int width, float* out)
{
    int column = 0;
    for (; column + 4 * lanes <= width; column += 4 * lanes) {
        multiply_strip<4>(a, b + column, width, out + column);
    }
    for (; column + lanes <= width; column += lanes) {
        multiply_strip<1>(a, b + column, width, out + column);
    }
    for (; column < width; ++column) {
        for (int row = 0; row < a.rows; ++row) {
            float sum = 0;
            for (int k = 0; k < a.columns; ++k) {
                sum += a.data[row * a.row_stride + k * a.column_stride] * b[k * width + column];
            }
            out[row * width + column] = sum;
        }
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(subtract_convolution_kernel);
HWY_EXPORT(subtract_held_convolution_kernel);
HWY_EXPORT(add_conjugate_products_kernel);
HWY_EXPORT(rotate_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(join_knots_kernel);
HWY_EXPORT(multiply_matrices_kernel);

void subtract_convolution(Sample* total, const Sample* taps, int tap_count, const Sample* in,
                          int count)
{
    HWY_DYNAMIC_DISPATCH(subtract_convolution_kernel)(total, taps, tap_count, in, count);
}

double real_product(std::span<const Sample> a, std::span<const Sample> b)
{
    float sum = 0;
    volk_32f_x2_dot_prod_32f(&sum, as_floats(a.data()), as_floats(b.data()), 2 * a.size());
    return sum;
}

void subtract_held_convolution(Sample* total, const Sample* taps, int tap_count, int hold,
                               const Sample* in, int count)
{
    HWY_DYNAMIC_DISPATCH(subtract_held_convolution_kernel)(total, taps, tap_count, hold, in, count);
}

void add_conjugate_products(Sample* total, const Sample* a, const Sample* b, int count)
{
    HWY_DYNAMIC_DISPATCH(add_conjugate_products_kernel)(total, a, b, count);
}

void rotate(const Sample* in, double phase, double frequency, Sample* out, int count)
{
    HWY_DYNAMIC_DISPATCH(rotate_kernel)(in, phase, frequency, out, count);
}

void correlate(const Sample* in, std::span<const Sample> reference, std::span<Sample> out)
{
    HWY_DYNAMIC_DISPATCH(correlate_kernel)
    (in, reference.data(), count_of(reference), out.data(), count_of(out));
}

void join_knots(const Sample* knots, std::ptrdiff_t stride, int spacing, Sample* out, int count)
{
    HWY_DYNAMIC_DISPATCH(join_knots_kernel)(knots, stride, spacing, out, count);
}

void multiply_matrices(const MatrixView& a, const float* b, int width, float* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_matrices_kernel)(a, b, width, out);
}

} // namespace gr::ngma
#endif

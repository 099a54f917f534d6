// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/vector_ops.h"

#include "dsp/support/simd_targets.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/support/vector_ops.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

void subtract_products_kernel(Sample* total, const Sample* a, const Sample* b, int count)
{
    int i = 0;
    for (; i + lanes <= count; i += lanes) {
        store(subtract_product(load(total + i), load(a + i), load(b + i)), total + i);
    }
    for (; i < count; ++i) {
        total[i] -= a[i] * b[i];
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
    for (; lag + lanes <= lags; lag += lanes) {
        Complexes sum = splat(Sample());
        for (int i = 0; i < length; ++i) {
            sum = add_conjugate_product(sum, splat(reference[i]), load(in + lag + i));
        }
        store(sum, out + lag);
    }
    for (; lag < lags; ++lag) {
        out[lag] = 0;
        for (int i = 0; i < length; ++i) {
            out[lag] += std::conj(reference[i]) * in[lag + i];
        }
    }
}

void combine_basis_kernel(const float* basis, int length, const Sample* weights, int functions,
                          Sample* out)
{
    int t = 0;
    for (; t + lanes <= length; t += lanes) {
        Complexes sum = splat(Sample());
        const float* function = basis + t;
        for (int q = 0; q < functions; ++q, function += length) {
            const Complexes weight = splat(weights[q]);
            sum.re = hn::MulAdd(weight.re, load(function), sum.re);
            sum.im = hn::MulAdd(weight.im, load(function), sum.im);
        }
        store(sum, out + t);
    }
    for (; t < length; ++t) {
        out[t] = 0;
        for (int q = 0; q < functions; ++q) {
            out[t] += weights[q] * basis[q * length + t];
        }
    }
}

void project_product_kernel(const float* basis, int length, const Sample* a, const Sample* b,
                            Sample* out, int functions)
{
    // Four functions at a time share each product and fill the registers.
    constexpr int group = 4;
    for (int first = 0; first < functions; first += group) {
        const int used = std::min(group, functions - first);
        std::array<const float*, group> rows;
        Complexes sums[group];
        for (int q = 0; q < group; ++q) {
            rows[q] = basis + static_cast<std::ptrdiff_t>(first + std::min(q, used - 1)) * length;
            sums[q] = splat(Sample());
        }
        int t = 0;
        for (; t + lanes <= length; t += lanes) {
            const Complexes product = multiply(load(a + t), conjugate(load(b + t)));
            for (int q = 0; q < group; ++q) {
                sums[q].re = hn::MulAdd(product.re, load(rows[q] + t), sums[q].re);
                sums[q].im = hn::MulAdd(product.im, load(rows[q] + t), sums[q].im);
            }
        }
        for (int q = 0; q < used; ++q) {
            out[first + q] = {sum_of(sums[q].re), sum_of(sums[q].im)};
            for (int rest = t; rest < length; ++rest) {
                out[first + q] += rows[q][rest] * a[rest] * std::conj(b[rest]);
            }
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

HWY_EXPORT(subtract_products_kernel);
HWY_EXPORT(add_conjugate_products_kernel);
HWY_EXPORT(rotate_kernel);
HWY_EXPORT(correlate_kernel);
HWY_EXPORT(combine_basis_kernel);
HWY_EXPORT(project_product_kernel);
HWY_EXPORT(multiply_matrices_kernel);

void subtract_products(Sample* total, const Sample* a, const Sample* b, int count)
{
    HWY_DYNAMIC_DISPATCH(subtract_products_kernel)(total, a, b, count);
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

void combine_basis(const float* basis, int length, std::span<const Sample> weights, Sample* out)
{
    HWY_DYNAMIC_DISPATCH(combine_basis_kernel)
    (basis, length, weights.data(), count_of(weights), out);
}

void project_product(const float* basis, int length, const Sample* a, const Sample* b,
                     std::span<Sample> out)
{
    HWY_DYNAMIC_DISPATCH(project_product_kernel)(basis, length, a, b, out.data(), count_of(out));
}

void multiply_matrices(const MatrixView& a, const float* b, int width, float* out)
{
    HWY_DYNAMIC_DISPATCH(multiply_matrices_kernel)(a, b, width, out);
}

} // namespace gr::ngma
#endif

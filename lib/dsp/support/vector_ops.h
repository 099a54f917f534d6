// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

// Small vectorised loops that VOLK lacks.
namespace gr::ngma {

//! total[t] -= sum_l taps[l][t] in[t - l], for rows of `count` taps.
void subtract_convolution(Sample* total, const Sample* taps, int tap_count, const Sample* in,
                          int count);

//! The same, where each tap of a row is held for `hold` samples.
void subtract_held_convolution(Sample* total, const Sample* taps, int tap_count, int hold,
                               const Sample* in, int count);

//! out[i] = factor in[i]. May work in place.
void copy_scaled(std::span<const Sample> in, float factor, Sample* out);

//! x becomes y - image conj(y), where y = x - dc.
void remove_dc_and_image(std::span<Sample> samples, Sample dc, Sample image);

//! Copies, with zeros for parts that are NaN or not below the limit.
void copy_below(std::span<const Sample> in, float limit, Sample* out);

//! Whether any real or imaginary part's square is above this.
bool has_part_above(std::span<const Sample> samples, float square);

//! total[i] += factor values[i]
void add_scaled(std::span<Sample> total, double factor, std::span<const Sample> values);

//! The real part of sum_i conj(a[i]) b[i].
double real_product(std::span<const Sample> a, std::span<const Sample> b);

//! total[i] += conj(a[i]) b[i]
void add_conjugate_products(Sample* total, const Sample* a, const Sample* b, int count);

//! out[i] = in[i] exp(j 2 pi (phase + frequency i)), both in cycles. May work in place.
void rotate(const Sample* in, double phase, double frequency, Sample* out, int count);

//! out[lag] = sum_i conj(reference[i]) in[lag + i]
void correlate(const Sample* in, std::span<const Sample> reference, std::span<Sample> out);

//! Straight lines through out[i spacing] = knots[i stride].
void join_knots(const Sample* knots, std::ptrdiff_t stride, int spacing, Sample* out, int count);

//! A read-only real matrix with any layout.
struct MatrixView {
    const float* data;
    int rows;
    int columns;
    int row_stride;
    int column_stride;
};

//! out = a b, where b and out are dense and row-major with `width` columns.
void multiply_matrices(const MatrixView& a, const float* b, int width, float* out);

} // namespace gr::ngma

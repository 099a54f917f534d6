// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

// Small vectorised loops that VOLK lacks.
namespace gr::ngma {

//! total[i] -= a[i] b[i]
void subtract_products(Sample* total, const Sample* a, const Sample* b, int count);

//! total[i] += conj(a[i]) b[i]
void add_conjugate_products(Sample* total, const Sample* a, const Sample* b, int count);

//! out[i] = in[i] exp(j 2 pi (phase + frequency i)), both in cycles. May work in place.
void rotate(const Sample* in, double phase, double frequency, Sample* out, int count);

//! out[lag] = sum_i conj(reference[i]) in[lag + i]
void correlate(const Sample* in, std::span<const Sample> reference, std::span<Sample> out);

//! out[t] = sum_q weights[q] basis[q][t], for a real basis with rows of `length`.
void combine_basis(const float* basis, int length, std::span<const Sample> weights, Sample* out);

//! out[q] = sum_t basis[q][t] a[t] conj(b[t])
void project_product(const float* basis, int length, const Sample* a, const Sample* b,
                     std::span<Sample> out);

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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/dense_posterior.h"

#include "dsp/support/numeric.h"

#include <volk/volk.h>

#include <algorithm>

namespace gr::ngma {
namespace {

// sum_i conj(a[i]) b[i]
Sample inner_product(std::span<const Sample> a, const Sample* b)
{
    Sample sum;
    if (!a.empty()) {
        volk_32fc_x2_conjugate_dot_prod_32fc(&sum, b, a.data(), a.size());
    }
    return sum;
}

} // namespace

// All matrices are row-major and hold their lower triangle.
void DensePosterior::observe(std::span<const Sample> columns, std::span<const Sample> received,
                             float noise)
{
    const std::size_t size = columns.size() / received.size();
    // Single precision cannot factor the matrix at much over 50 dB.
    const auto floor = static_cast<float>(1e-5 * mean_power(columns) * count_of(received));
    const float precision = 1 / std::max({1e-30F, noise, floor});
    d_gram.resize(size * size);
    d_matched.resize(size);
    for (std::size_t i = 0; i < size; ++i) {
        const auto column = nth(columns, i, received.size());
        d_matched[i] = precision * inner_product(column, received.data());
        for (std::size_t j = 0; j <= i; ++j) {
            d_gram[i * size + j] = precision * inner_product(column, &columns[j * received.size()]);
        }
    }
}

void DensePosterior::solve(std::span<const float> precisions,
                           std::span<const Sample> weighted_means, std::span<Sample> means,
                           std::span<float> variances)
{
    const std::size_t size = means.size();
    d_factor.resize(size * size);
    for (std::size_t i = 0; i < size; ++i) {
        const auto row = nth(std::span(d_factor), i, size);
        for (std::size_t j = 0; j < i; ++j) {
            const auto above = nth(std::span(d_factor), j, size);
            row[j] = (d_gram[i * size + j] - inner_product(above.first(j), row.data())) *
                     above[j].real();
        }
        const float pivot = (d_gram[i * size + i] - inner_product(row.first(i), row.data())).real();
        // The diagonal is kept inverted. A prior's precision is the least that a pivot can have.
        row[i] = 1 / std::sqrt(std::max(pivot, 0.0F) + precisions[i]);
    }

    // With the matrix as L L^H, row j of d_inverse is the conjugate of column j of L^-1.
    d_inverse.resize(size * size);
    d_whitened.assign(size, Sample());
    for (std::size_t j = 0; j < size; ++j) {
        const auto column = nth(std::span(d_inverse), j, size);
        column[j] = d_factor[j * size + j];
        for (std::size_t i = j + 1; i < size; ++i) {
            column[i] =
                -std::conj(inner_product(column.subspan(j, i - j), &d_factor[i * size + j])) *
                d_factor[i * size + i].real();
        }
        variances[j] = inner_product(column.subspan(j), &column[j]).real();
        for (std::size_t i = j; i < size; ++i) {
            d_whitened[i] += column[i] * std::conj(d_matched[j] + weighted_means[j]);
        }
    }
    for (std::size_t j = 0; j < size; ++j) {
        Sample sum;
        for (std::size_t i = j; i < size; ++i) {
            sum += d_inverse[j * size + i] * std::conj(d_whitened[i]);
        }
        means[j] = sum;
    }
}

} // namespace gr::ngma

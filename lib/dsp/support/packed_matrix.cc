// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/packed_matrix.h"

#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr std::ptrdiff_t panel_columns = 16;
constexpr std::ptrdiff_t panel_width = 2 * panel_columns;

} // namespace

PackedMatrix::PackedMatrix(int rows, int columns)
    : d_rows(rows),
      d_columns(columns),
      d_panels(divide_up<std::ptrdiff_t>(columns, panel_columns) * 2 * rows * panel_width)
{
}

void PackedMatrix::set(int row, int column, std::complex<double> value)
{
    float* upper = &d_panels[(column / panel_columns * d_rows + row) * 2 * panel_width +
                             column % panel_columns * 2];
    float* lower = upper + panel_width;
    upper[0] = lower[1] = static_cast<float>(value.real());
    upper[1] = static_cast<float>(value.imag());
    lower[0] = -upper[1];
}

void PackedMatrix::multiply(std::span<const Sample> in, int count, int first_row, Samples& out)
{
    const int inner = 2 * count_of(in) / count;
    out.resize(static_cast<std::size_t>(count) * d_columns);
    d_product.resize(count * panel_columns);
    for (std::ptrdiff_t first = 0; first < d_columns; first += panel_columns) {
        multiply_matrices({as_floats(in.data()), count, inner, inner, 1},
                          &d_panels[(first / panel_columns * d_rows + first_row) * 2 * panel_width],
                          panel_width, as_floats(d_product.data()));
        for (std::ptrdiff_t row = 0; row < count; ++row) {
            std::copy_n(&d_product[row * panel_columns], std::min(panel_columns, d_columns - first),
                        &out[row * d_columns + first]);
        }
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/support/packed_matrix.h"

#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr std::ptrdiff_t panel_columns = 16;
// A last panel is only as wide as it must be, in whole vectors of four complex numbers.
constexpr std::ptrdiff_t column_multiple = 4;

} // namespace

PackedMatrix::PackedMatrix(int rows, int columns)
    : d_rows(rows),
      d_columns(columns),
      d_panels(round_up<std::ptrdiff_t>(columns, column_multiple) * rows)
{
}

std::ptrdiff_t PackedMatrix::panel_width(std::ptrdiff_t first_column) const
{
    return std::min(panel_columns, round_up(d_columns - first_column, column_multiple));
}

void PackedMatrix::set(int row, int column, std::complex<double> value)
{
    const std::ptrdiff_t first = column - column % panel_columns;
    d_panels[first * d_rows + row * panel_width(first) + column - first] = Sample(value);
}

// x B = Re(x) B + j Im(x) B, so one real product does it, with two rows for each row of x.
void PackedMatrix::multiply(std::span<const Sample> in, int count, int first_row, Samples& out)
{
    const std::ptrdiff_t inner = std::ssize(in) / count;
    d_parts.resize(2 * in.size());
    for (std::ptrdiff_t row = 0; row < count; ++row) {
        for (std::ptrdiff_t k = 0; k < inner; ++k) {
            d_parts[2 * row * inner + k] = in[row * inner + k].real();
            d_parts[(2 * row + 1) * inner + k] = in[row * inner + k].imag();
        }
    }
    const auto columns = static_cast<int>(inner);
    out.resize(static_cast<std::size_t>(count) * d_columns);
    d_product.resize(2 * panel_columns * count);
    for (std::ptrdiff_t first = 0; first < d_columns; first += panel_columns) {
        const std::ptrdiff_t width = panel_width(first);
        multiply_matrices({d_parts.data(), 2 * count, columns, columns, 1},
                          as_floats(&d_panels[first * d_rows + first_row * width]),
                          static_cast<int>(2 * width), as_floats(d_product.data()));
        const std::ptrdiff_t used = std::min(width, d_columns - first);
        for (std::ptrdiff_t row = 0; row < count; ++row) {
            const Sample* by_real = &d_product[2 * row * width];
            std::transform(by_real, by_real + used, by_real + width, &out[row * d_columns + first],
                           [](Sample a, Sample b) {
                               return Sample(a.real() - b.imag(), a.imag() + b.real());
                           });
        }
    }
}

} // namespace gr::ngma

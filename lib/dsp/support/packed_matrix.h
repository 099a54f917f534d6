// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <volk/volk_alloc.hh>

namespace gr::ngma {

//! A fixed complex matrix that multiplies rows from the right. It is stored in
//! panels that are each read straight through.
class PackedMatrix
{
public:
    PackedMatrix() = default;
    PackedMatrix(int rows, int columns);

    void set(int row, int column, std::complex<double> value);

    //! `in` has `count` rows, which meet the matrix's rows from `first_row` on.
    void multiply(std::span<const Sample> in, int count, int first_row, Samples& out);

private:
    std::ptrdiff_t panel_width(std::ptrdiff_t first_column) const;

    int d_rows = 0;
    int d_columns = 0;
    volk::vector<Sample> d_panels; // [panel][row][column]
    std::vector<float> d_parts;
    Samples d_product;
};

} // namespace gr::ngma

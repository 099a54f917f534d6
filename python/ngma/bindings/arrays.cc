// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

namespace gr::ngma::bindings {

std::string shape_text(const Shape& shape)
{
    std::string result;
    for (const py::ssize_t size : shape) {
        result += text(result.empty() ? "" : ", ", size == any_size ? "any" : text(size));
    }
    return result;
}

Shape leading_axes(std::string_view name, const py::array& array, const Shape& last)
{
    Shape shape = shape_of(array);
    const auto fits = [](auto wanted, auto size) { return wanted == any_size || wanted == size; };
    if (shape.size() < last.size() ||
        !std::equal(last.rbegin(), last.rend(), shape.rbegin(), fits)) {
        refuse(name, " has shape (", shape_text(shape), "); it must be (..., ", shape_text(last),
               ")");
    }
    shape.resize(shape.size() - last.size());
    return shape;
}

Shape rescaled(std::string_view name, const py::array& array, py::ssize_t from, py::ssize_t to)
{
    Shape shape = leading_axes(name, array, {any_size});
    const auto units = whole_units(text("the last axis of ", name), shape_of(array).back(), from);
    shape.push_back(static_cast<py::ssize_t>(units) * to);
    return shape;
}

std::vector<std::span<const Sample>> rows_of(std::string_view name, const Array<Sample>& array,
                                             int rows)
{
    if (rows == 1) {
        return {stream_items(name, array)};
    }
    if (array.ndim() != 2 || array.shape(0) != rows) {
        refuse(name, " has shape (", shape_text(shape_of(array)), "); it must have ", rows,
               " rows of samples");
    }
    std::vector<std::span<const Sample>> spans(rows);
    for (int row = 0; row < rows; ++row) {
        spans[row] = items(array).subspan(row * array.shape(1), array.shape(1));
    }
    return spans;
}

Shape joined(Shape first, const Shape& second)
{
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

void warn(const std::string& text, int stack_level)
{
    if (!text.empty() && PyErr_WarnEx(PyExc_UserWarning, text.c_str(), stack_level) != 0) {
        throw py::error_already_set();
    }
}

Array<std::uint8_t> as_bits(const Array<double>& values)
{
    Array<std::uint8_t> bits(shape_of(values));
    std::uint8_t* out = bits.mutable_data();
    for (const double value : items(values)) {
        if (value * (value - 1) != 0) {
            refuse("bits holds ", value, "; it must hold only 0 and 1");
        }
        *out++ = static_cast<std::uint8_t>(value);
    }
    return bits;
}

Array<float> as_variances(std::string_view name, const Array<float>& values, const Shape& shape)
{
    for (const float value : items(values)) {
        if (value < 0) {
            refuse(name, " holds ", value, "; it must not be negative");
        }
    }
    const Shape given = shape_of(values);
    const auto fits = [](auto size, auto wanted) { return size == 1 || size == wanted; };
    if (given.size() > shape.size() ||
        !std::equal(given.rbegin(), given.rend(), shape.rbegin(), fits)) {
        refuse(name, " has shape (", shape_text(given), "); it must broadcast to (",
               shape_text(shape), ")");
    }
    return py::module_::import("numpy").attr("broadcast_to")(values, shape).cast<Array<float>>();
}

} // namespace gr::ngma::bindings

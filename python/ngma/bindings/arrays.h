// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/checks.h"

#include <gnuradio/ngma/types.h>

#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <mutex>

// Between NumPy's batches, (..., size), and the kernels' spans.
namespace gr::ngma::bindings {

namespace py = pybind11;
using namespace pybind11::literals;

template <typename T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

using Shape = std::vector<py::ssize_t>;

//! In place of an axis's size: any will do.
inline constexpr py::ssize_t any_size = -1;

std::string shape_text(const Shape& shape);

inline Shape shape_of(const py::array& array)
{
    return {array.shape(), array.shape() + array.ndim()};
}

//! The axes before `last`, which the array must end in.
Shape leading_axes(std::string_view name, const py::array& array, const Shape& last);

//! The array's shape with its last axis counted in other units: `to` items for every `from`.
Shape rescaled(std::string_view name, const py::array& array, py::ssize_t from, py::ssize_t to);

Shape joined(Shape first, const Shape& second);

//! Raises a UserWarning, unless the text is empty.
void warn(const std::string& text, int stack_level = 1);

//! Refuses anything but zeros and ones.
Array<std::uint8_t> as_bits(const Array<double>& values);

//! Broadcasts variances to a shape, and refuses negative ones.
Array<float> as_variances(std::string_view name, const Array<float>& values, const Shape& shape);

template <typename T>
std::span<const T> items(const Array<T>& array)
{
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <typename T>
std::span<const T> stream_items(std::string_view name, const Array<T>& array)
{
    if (array.ndim() != 1) {
        refuse(name, " has shape (", shape_text(shape_of(array)), "); it must have one axis");
    }
    return items(array);
}

//! The rows of an array (rows, sample). A single row needs no axis of its own.
std::vector<std::span<const Sample>> rows_of(std::string_view name, const Array<Sample>& array,
                                             int rows);

//! No axis for a single item, and else one.
inline Shape axis_unless_one(py::ssize_t count) { return count > 1 ? Shape{count} : Shape(); }

template <typename T>
std::span<T> writable(Array<T>& array)
{
    return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

template <typename T>
Array<T> to_array(const std::vector<T>& values, const Shape& shape)
{
    return Array<T>(shape, values.data());
}

template <typename T>
Array<T> to_array(const std::vector<T>& values)
{
    return to_array(values, {std::ssize(values)});
}

//! Runs work that touches no Python object while other Python threads run.
template <typename Work>
auto without_gil(const Work& work)
{
    const py::gil_scoped_release release;
    return work();
}

//! A kernel that owns buffers, and so serves one Python thread at a time.
template <typename Kernel>
class Guarded
{
public:
    template <typename... Arguments>
    explicit Guarded(Arguments&&... arguments) : d_kernel(std::forward<Arguments>(arguments)...)
    {
    }

    //! For what never changes.
    const Kernel& fixed() const { return d_kernel; }

    template <typename Work>
    auto use(const Work& work)
    {
        const py::gil_scoped_release release;
        const std::scoped_lock lock(d_mutex);
        return work(d_kernel);
    }

private:
    std::mutex d_mutex;
    Kernel d_kernel;
};

} // namespace gr::ngma::bindings

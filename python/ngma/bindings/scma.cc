// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"

#include "dsp/scma/mpa.h"
#include "dsp/scma/quadrature_delay.h"
#include "dsp/support/numeric.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma::bindings {
namespace {

Codebook make_codebook(const Array<std::complex<double>>& codewords)
{
    if (codewords.ndim() != 3) {
        refuse("codewords has shape (", shape_text(shape_of(codewords)),
               "); it must be (K resources, M codewords, J users)");
    }
    const auto size = [&](int axis) {
        return static_cast<int>(std::min<py::ssize_t>(codewords.shape(axis), INT_MAX));
    };
    return {size(0), size(1), size(2), items(codewords)};
}

ScmaLayout make_layout(const Codebook& codebook, std::optional<int> n, std::string_view allocation)
{
    return {codebook, n.value_or(codebook.resources()), allocation};
}

Array<Sample> encode_users(const ScmaLayout& layout, const Array<double>& values,
                           std::optional<int> user)
{
    const int users = user ? 1 : layout.codebook().users();
    Shape shape = leading_axes("bits", values, user ? Shape{any_size} : Shape{users, any_size});
    shape.push_back(rescaled("bits", values, layout.bits(), layout.cells()).back());
    Array<Sample> cells(shape);
    const auto bits = as_bits(values);
    const py::ssize_t row_bits = shape_of(bits).back();
    without_gil([&] {
        std::ranges::fill(writable(cells), Sample());
        for (py::ssize_t row = 0; row * row_bits < bits.size(); ++row) {
            layout.add_user(user.value_or(row % users), nth(items(bits), row, row_bits),
                            nth(writable(cells), row / users, shape.back()));
        }
    });
    return cells;
}

Array<float> detect_users(Guarded<Mpa>& mpa, const Array<Sample>& cells,
                          const Array<float>& variance,
                          const std::optional<Array<float>>& quadrature_variance)
{
    const ScmaLayout& layout = mpa.fixed().layout();
    const int users = layout.codebook().users();
    Shape shape = rescaled("cells", cells, layout.cells(), layout.bits());
    shape.insert(shape.end() - 1, users);
    Array<float> llr(shape);
    const auto variances = as_variances("variance", variance, shape_of(cells));
    const auto quadrature =
        quadrature_variance
            ? as_variances("quadrature_variance", *quadrature_variance, shape_of(cells))
            : variances;
    mpa.use([&](Mpa& kernel) {
        // All rows go through as one, which keeps the lanes full however short they are.
        const std::size_t user_bits = llr.size() / users;
        std::vector<float> by_user(llr.size());
        std::vector<float*> outputs(users);
        for (int user = 0; user < users; ++user) {
            outputs[user] = by_user.data() + user * user_bits;
        }
        kernel.detect(items(cells), items(variances), outputs, {}, {}, items(quadrature));
        for (py::ssize_t row = 0; row * shape.back() < llr.size(); ++row) {
            std::copy_n(outputs[row % users] + row / users * shape.back(), shape.back(),
                        &writable(llr)[row * shape.back()]);
        }
    });
    return llr;
}

py::tuple estimate_users(Guarded<Mpa>& mpa, const Array<Sample>& cells,
                         const Array<float>& variance)
{
    rescaled("cells", cells, mpa.fixed().layout().cells(), 1);
    const auto variances = as_variances("variance", variance, shape_of(cells));
    Array<Sample> means(shape_of(cells));
    Array<float> spread(shape_of(cells));
    mpa.use([&](Mpa& kernel) {
        kernel.detect(items(cells), items(variances), {}, {}, {writable(means), writable(spread)});
    });
    return py::make_tuple(means, spread);
}

Array<Sample> delay(const QuadratureDelay& kernel, const Array<Sample>& cells)
{
    Array<Sample> delayed(rescaled("cells", cells, kernel.size(), kernel.size()));
    without_gil([&] { kernel.apply(items(cells), writable(delayed)); });
    return delayed;
}

py::tuple realign(const QuadratureDelay& kernel, const Array<Sample>& delayed,
                  const Array<float>& variance)
{
    Array<Sample> cells(rescaled("cells", delayed, kernel.size(), kernel.size()));
    const auto variances = as_variances("variance", variance, shape_of(cells));
    Array<float> quadrature(shape_of(cells));
    without_gil([&] {
        kernel.undo(items(delayed), writable(cells));
        kernel.undo(items(variances), writable(quadrature));
    });
    return py::make_tuple(cells, variances, quadrature);
}

} // namespace

void bind_scma(py::module_& module)
{
    py::class_<Codebook>(module, "Codebook")
        .def(py::init(&make_codebook), "codewords"_a)
        .def_static("_builtin", &Codebook::named)
        .def_static("names", &Codebook::names, "The names of the built-in codebooks.")
        .def_property_readonly("resources", &Codebook::resources,
                               "K: the cells that a codeword spans.")
        .def_property_readonly("size", &Codebook::size, "M: the codewords of each user.")
        .def_property_readonly("users", &Codebook::users, "J: the users who share those cells.")
        .def_property_readonly(
            "codewords",
            [](const Codebook& codebook) {
                return to_array(codebook.entries(),
                                {codebook.resources(), codebook.size(), codebook.users()});
            },
            "(K, M, J), at a mean codeword energy of 1.")
        .def("__repr__", [](const Codebook& codebook) {
            return text("<Codebook: ", codebook.users(), " users, ", codebook.size(),
                        " codewords, ", codebook.resources(), " resources>");
        });

    const LinkSettings defaults;
    py::class_<ScmaLayout>(module, "ScmaEncoder",
                           "Puts codewords on symbols of n cells: one group of K if n is None.")
        .def(py::init(&make_layout), "codebook"_a, "n"_a = py::none(),
             "allocation"_a = defaults.allocation)
        .def("encode", &encode_users, "bits"_a, "user"_a = py::none(),
             "All users' bits (..., J, b) to their sum (..., b K / log2 M), in whole symbols;\n"
             "or the bits (..., b) of one user to that user's share.");

    py::class_<Guarded<Mpa>>(module, "Mpa",
                             "The message-passing detector, 'sum-product' or 'max-log'.")
        .def(py::init([](const Codebook& codebook, std::optional<int> n,
                         std::string_view allocation, int iterations, std::string_view algorithm) {
                 return std::make_unique<Guarded<Mpa>>(make_layout(codebook, n, allocation),
                                                       iterations, algorithm);
             }),
             "codebook"_a, "n"_a = py::none(), "allocation"_a = defaults.allocation,
             "iterations"_a = defaults.mpa_iterations, "algorithm"_a = defaults.mpa_algorithm)
        .def("detect", &detect_users, "cells"_a, "variance"_a, "quadrature_variance"_a = py::none(),
             "Cells (..., c), in whole symbols, and their noise variance\n"
             "to LLRs (..., J, c log2 M / K), ln P(0) / P(1). Where the imaginary parts met other\n"
             "gains, quadrature_variance is that of the cells that carried them.")
        .def("estimate", &estimate_users, "cells"_a, "variance"_a,
             "The posterior means and variances of the cells themselves.");

    py::class_<QuadratureDelay>(module, "QuadratureDelay",
                                "Sends imaginary parts `delay` cells later, cyclically within n.")
        .def(py::init<int, int>(), "n"_a, "delay"_a)
        .def("apply", &delay, "cells"_a, "Cells (..., c), in whole symbols.")
        .def("undo", &realign, "cells"_a, "variance"_a,
             "Equalised cells and their variance to the arguments of Mpa.detect.");
}

} // namespace gr::ngma::bindings

// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"

#include "dsp/access/rsma.h"
#include "dsp/rsma/precoders.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma::bindings {
namespace {

struct Rsma {
    explicit Rsma(const LinkConfig& config)
        : signal(planned_signal(config.access(), config.settings().access)),
          weights(config.access().port_weights())
    {
    }

    py::ssize_t points(int stream) const { return std::ssize(signal.streams()[stream].cells); }

    RsmaSignal signal;
    Samples weights;
};

Array<Sample> combine(const Rsma& rsma, const Array<Sample>& common, const Array<Sample>& privates,
                      const std::optional<Samples>& weights, bool pilot)
{
    const Shape batch = leading_axes("common", common, {rsma.points(0)});
    leading_axes("private", privates,
                 joined(joined({rsma.signal.grid().users()}, batch), {rsma.points(1)}));
    Samples points(items(common).begin(), items(common).end());
    points.insert(points.end(), items(privates).begin(), items(privates).end());
    Array<Sample> cells(joined(batch, {rsma.signal.grid().n()}));
    without_gil([&] {
        rsma.signal.combine(points, weights.value_or(rsma.weights), pilot, writable(cells));
    });
    return cells;
}

py::tuple split(const Rsma& rsma, const Array<Sample>& cells)
{
    const RsmaGrid& grid = rsma.signal.grid();
    const Shape batch = leading_axes("cells", cells, {grid.n()});
    Samples points(cells.size() / grid.n() * rsma.signal.points());
    without_gil([&] { rsma.signal.split(items(cells), points); });
    const auto common = to_array(points, joined(batch, {rsma.points(0)}));
    return py::make_tuple(common,
                          Array<Sample>(joined(joined({grid.users()}, batch), {rsma.points(1)}),
                                        points.data() + common.size()));
}

Array<std::complex<double>> as_array(const Matrix& rows) { return py::cast(rows); }

void bind_plan(py::module_& module)
{
    py::class_<RsmaPlan> plan(module, "RsmaPlan", "The settings that an RSMA link sends with.");
    for (const auto& [name, field] : {std::pair{"common_load", &RateSplit::common_load},
                                      {"power_ratio_db", &RateSplit::power_ratio_db},
                                      {"common_rate", &RateSplit::common_rate},
                                      {"private_rate", &RateSplit::private_rate},
                                      {"common_share", &RateSplit::common_share}}) {
        plan.def_property_readonly(
            name, [member = field](const RsmaPlan& self) { return self.split.*member; });
    }
    plan.def_readonly("bits_per_cell", &RsmaPlan::bits_per_cell,
                      "Of information, for all users, in a payload symbol.")
        .def_readonly("received_power", &RsmaPlan::received_power,
                      "By user, through port_channel, for unit power sent.")
        .def_readonly("warning", &RsmaPlan::warning, "Why it will not decode, or empty.")
        .def_property_readonly(
            "precoders", [](const RsmaPlan& self) { return as_array(self.precoders); },
            "(streams, ports)");
}

} // namespace

void bind_rsma(py::module_& module)
{
    bind_plan(module);
    module.def("common_bytes", &common_bytes, "message_bytes"_a, "share"_a);
    py::class_<Rsma>(module, "Rsma",
                     "An RSMA link's combiner and splitter. Cells are those of config.waveform.")
        .def(py::init<const LinkConfig&>(), "config"_a)
        .def_property_readonly(
            "common_cells",
            [](const Rsma& self) { return to_array(self.signal.streams()[0].cells); },
            "(C,) the cells of the common stream.")
        .def_property_readonly(
            "private_cells",
            [](const Rsma& self) {
                std::vector<int> all;
                for (const auto& stream : std::span(self.signal.streams()).subspan(1)) {
                    all.insert(all.end(), stream.cells.begin(), stream.cells.end());
                }
                return to_array(all, {self.signal.grid().users(), self.points(1)});
            },
            "(users, P) the subcarriers of each private stream.")
        .def("combine", &combine, "common"_a, "private"_a, "weights"_a = py::none(),
             "pilot"_a = true,
             "Points (..., C) and (users, ..., P) of unit power to cells (..., n).\n\n"
             "weights, one for each stream, take the place of the precoders' for the link's port.")
        .def("split", &split, "cells"_a,
             "Cells to the common and the private points, each under the other's interference.")
        .def_static(
            "precoders",
            [](const Matrix& channel, std::string_view kind) {
                return as_array(design_precoders(channel, kind));
            },
            "channel"_a, "kind"_a = std::get<std::string>(LinkSettings().precoders),
            "(1 + users, ports), 'matched' or 'zero-forcing', for a channel (users, ports).");
}

} // namespace gr::ngma::bindings

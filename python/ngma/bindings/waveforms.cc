// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"
#include "parts.h"

#include "dsp/pilots/inserted.h"
#include "dsp/waveform/plan.h"

namespace gr::ngma::bindings {
namespace {

Array<Sample> modulate(const Waveform& waveform, const Array<Sample>& x)
{
    Array<Sample> s(joined(leading_axes("x", x, {waveform.size()}), {waveform.symbol_length()}));
    without_gil([&] { waveform.modulate(items(x), writable(s)); });
    return s;
}

Array<Sample> demodulate(const Waveform& waveform, const Array<Sample>& s)
{
    Array<Sample> x(joined(leading_axes("s", s, {waveform.symbol_length()}), {waveform.size()}));
    without_gil([&] { waveform.demodulate(items(s), writable(x)); });
    return x;
}

Array<Sample> transform(const Waveform& waveform, const Array<Sample>& in, const char* name,
                        void (Waveform::*method)(const Sample*, Sample*) const)
{
    if (dynamic_cast<const PythonWaveform*>(&waveform) != nullptr) {
        refuse("it has no ", name,
               "; a subclass of ngma.Waveform must define to_time and to_cells");
    }
    leading_axes("the input", in, {waveform.size()});
    Array<Sample> out(shape_of(in));
    without_gil([&] {
        for (py::ssize_t start = 0; start < in.size(); start += waveform.size()) {
            (waveform.*method)(&items(in)[start], &writable(out)[start]);
        }
    });
    return out;
}

Array<Sample> match(const Gfdm& gfdm, const Array<Sample>& s)
{
    Array<Sample> x(joined(leading_axes("s", s, {gfdm.symbol_length()}), {gfdm.size()}));
    without_gil([&] {
        for (py::ssize_t symbol = 0; symbol < x.size() / gfdm.size(); ++symbol) {
            gfdm.match(&items(s)[symbol * gfdm.symbol_length() + gfdm.prefix()],
                       &writable(x)[symbol * gfdm.size()]);
        }
    });
    return x;
}

WaveformPlan plan(int n, double symbol_rate_hz, double max_delay_s, double max_doppler_hz,
                  int pulse_taps, std::string_view waveform)
{
    const WaveformPlan found =
        plan_waveform(n, symbol_rate_hz, max_delay_s, max_doppler_hz, pulse_taps, waveform);
    if (n < min_link_cells || n > max_link_cells) {
        warn(text("n is ", n, ", so this plan suits a waveform but no link, whose n is from ",
                  min_link_cells, " to ", max_link_cells));
    } else if (same_name(waveform, "any") && n % found.doppler_bins != 0) {
        warn(text("this plan does not suit OTFS, whose n must be a multiple of its ",
                  found.doppler_bins, " Doppler bins"));
    }
    if (max_doppler_hz > max_live_doppler * symbol_rate_hz * (1 + 1e-9)) {
        warn(text("max_doppler_hz is ", max_doppler_hz, ", which the pilots cover, but a live ",
                  "link's preamble is good only for ", max_live_doppler * symbol_rate_hz,
                  " Hz at this symbol rate"));
    }
    return found;
}

} // namespace

void bind_waveforms(py::module_& module)
{
    py::class_<Waveform, PythonWaveform, std::shared_ptr<Waveform>>(
        module, "Waveform", py::dynamic_attr(),
        "An invertible transform from n cells to time samples, with a prefix.\n\n"
        "For one of your own, subclass this with a unitary to_time and its inverse, to_cells.\n"
        "Its prefix is cyclic, or chirp-periodic with the rate c1.")
        .def(py::init_alias<int, int, double>(), "n"_a, "prefix"_a, "c1"_a = 0.0)
        .def(
            "to_time",
            [](const Waveform& self, const Array<Sample>& cells) {
                return transform(self, cells, "to_time", &Waveform::to_time);
            },
            "cells"_a, "Cells (..., n) to samples (..., n), without the prefix.")
        .def(
            "to_cells",
            [](const Waveform& self, const Array<Sample>& samples) {
                return transform(self, samples, "to_cells", &Waveform::to_cells);
            },
            "samples"_a, "The inverse of to_time.")
        .def_property_readonly(
            "inner",
            [](const std::shared_ptr<Waveform>& self) {
                return std::const_pointer_cast<Waveform>(without_pilot_blocks(self));
            },
            "If a link has inserted pilots into a waveform, this is that waveform without them. "
            "Otherwise it is the waveform itself.")
        .def_property_readonly("_prefix_c1",
                               [](const Waveform& self) {
                                   const auto* own = dynamic_cast<const PythonWaveform*>(&self);
                                   return own != nullptr ? own->prefix_c1() : 0.0;
                               })
        .def_property_readonly("n", &Waveform::size, "The cells in a symbol.")
        .def_property_readonly("prefix", &Waveform::prefix, "The prefix's length, in samples.")
        .def("__repr__",
             [](const py::object& self) {
                 return py::str("<{0.__class__.__name__} {0.prefix}+{0.n}>").format(self);
             })
        .def("modulate", &modulate, "x"_a, "Cells (..., n) to samples (..., prefix + n).")
        .def("demodulate", &demodulate, "s"_a, "Samples (..., prefix + n) to cells (..., n).");

    py::class_<Afdm, Waveform, std::shared_ptr<Afdm>>(
        module, "Afdm",
        "s[t] = sum_m x[m] exp(j 2 pi (c1 t^2 + c2 m^2 + t m / n)) / sqrt(n),\n"
        "with a chirp-periodic prefix.")
        .def(py::init<int, int, double, double>(), "n"_a, "prefix"_a, "c1"_a, "c2"_a)
        .def_static("ocdm", &Afdm::ocdm, "n"_a, "prefix"_a, "The preset c1 = c2 = 1 / (2 n).")
        .def_property_readonly("c1", &Afdm::c1,
                               "The chirps' rate over time, in cycles per sample squared.")
        .def_property_readonly("c2", &Afdm::c2,
                               "The chirps' phase over the cells, in cycles per cell squared.");

    py::class_<Ofdm, Afdm, std::shared_ptr<Ofdm>>(module, "Ofdm",
                                                  "OFDM with a cyclic prefix, cells in FFT order.")
        .def(py::init<int, int>(), "n"_a, "prefix"_a);

    py::class_<Otfs, Waveform, std::shared_ptr<Otfs>>(
        module, "Otfs", "OTFS with the delay index fastest, and one cyclic prefix for the grid.")
        .def(py::init<int, int, int>(), "delay_bins"_a, "doppler_bins"_a, "prefix"_a)
        .def_property_readonly("delay_bins", &Otfs::delay_bins, "The grid's size along the delay.")
        .def_property_readonly("doppler_bins", &Otfs::doppler_bins,
                               "The grid's size along the Doppler shift.");

    py::class_<Gfdm, Waveform, std::shared_ptr<Gfdm>>(
        module, "Gfdm",
        "Cell m K + k rides the prototype, 'rc' or 'rrc', shifted by m K samples and k / K cycles\n"
        "per sample. demodulate is the inverse, which is zero forcing.")
        .def(py::init<int, int, double, int, std::string_view>(), "subcarriers"_a, "subsymbols"_a,
             "rolloff"_a, "prefix"_a, "prototype"_a = "rc")
        .def_property_readonly("subcarriers", &Gfdm::subcarriers, "K.")
        .def_property_readonly("subsymbols", &Gfdm::subsymbols, "M, the cells on each subcarrier.")
        .def_property_readonly("_rolloff", &Gfdm::rolloff)
        .def_property_readonly("_prototype", &Gfdm::prototype_name)
        .def("match", &match, "s"_a, "As demodulate, but by the matched filter.");

    py::class_<WaveformPlan>(module, "WaveformPlan", "What plan_waveform picks.")
        .def_readonly("c1", &WaveformPlan::c1)
        .def_readonly("c2", &WaveformPlan::c2)
        .def_readonly("prefix", &WaveformPlan::prefix)
        .def_readonly("guard", &WaveformPlan::guard, "Empty cells on each side of an AFDM pilot.")
        .def_readonly("channel_taps", &WaveformPlan::channel_taps)
        .def_readonly("doppler_bins", &WaveformPlan::doppler_bins)
        .def("__repr__", [](const WaveformPlan& plan) {
            return text("WaveformPlan(c1=", plan.c1, ", c2=", plan.c2, ", prefix=", plan.prefix,
                        ", guard=", plan.guard, ", channel_taps=", plan.channel_taps,
                        ", doppler_bins=", plan.doppler_bins, ")");
        });

    module.def("plan_waveform", &plan, "n"_a, "symbol_rate_hz"_a, "max_delay_s"_a,
               "max_doppler_hz"_a, "pulse_taps"_a = default_pulse_taps, "waveform"_a = "any",
               "Picks c1, prefix and guard for a channel's delay spread and Doppler, and a link's\n"
               "channel_taps and doppler_bins. It refuses a channel that no link can cover.\n\n"
               "pulse_taps are the taps that the pulse shape adds: 0 for delays on the grid.\n"
               "'any' waveform is AFDM, OFDM and OTFS. OTFS may need more Doppler bins than the\n"
               "other two, so name one of those for the smallest guard.");
}

} // namespace gr::ngma::bindings

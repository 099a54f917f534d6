// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"

#include "dsp/receive/block_receiver.h"

#include <numeric>

namespace gr::ngma::bindings {
namespace {

struct Detection {
    Array<std::uint8_t> bits;
    Array<float> llr;
    Array<int> iterations;
};

SignalMap make_map(const std::shared_ptr<Waveform>& waveform, const py::object& alphabet,
                   std::string_view allocation, bool uplink)
{
    std::vector<int> cells(present("waveform", waveform)->size());
    std::iota(cells.begin(), cells.end(), 0);
    if (py::isinstance<Codebook>(alphabet)) {
        return {waveform, cells, alphabet.cast<Codebook>(), allocation, 1, uplink};
    }
    if (!py::isinstance<Qam>(alphabet) || uplink) {
        refuse("alphabet is ", std::string(py::repr(alphabet)), "; it must be a Codebook",
               uplink ? "" : " or a Qam");
    }
    return {waveform, cells, alphabet.cast<Qam>()};
}

Detection detect(Guarded<BlockReceiver>& receiver, const Array<Sample>& samples,
                 const Array<Sample>& taps, const Array<float>& noise)
{
    const SignalMap& map = receiver.fixed().map();
    const py::ssize_t length = map.waveform()->symbol_length();
    const Shape batch = leading_axes("samples", samples, {any_size, length});
    const Shape by_symbol = leading_axes("samples", samples, {length});
    const py::ssize_t symbols = checked("the number of symbols", by_symbol.back(), 1, 1 << 20);
    leading_axes("taps", taps,
                 joined(map.is_uplink() ? joined(batch, {map.users()}) : batch,
                        {symbols, length, any_size}));
    const auto width = static_cast<int>(std::min<py::ssize_t>(shape_of(taps).back(), INT_MAX));
    check_size("taps", taps.size(), samples.size() * map.transmitters() * width);
    const auto variances = as_variances("noise", noise, by_symbol);

    BlockReceiver::Result all;
    std::vector<int> iterations;
    receiver.use([&](BlockReceiver& kernel) {
        BlockReceiver::Result one;
        for (py::ssize_t block = 0; block * symbols < variances.size(); ++block) {
            kernel.receive(nth(items(samples), block, symbols * length),
                           nth(items(taps), block, map.transmitters() * symbols * length * width),
                           width, nth(items(variances), block, symbols), one);
            all.bits.insert(all.bits.end(), one.bits.begin(), one.bits.end());
            all.llr.insert(all.llr.end(), one.llr.begin(), one.llr.end());
            iterations.push_back(one.iterations);
        }
    });
    const py::ssize_t rows = std::max<py::ssize_t>(std::ssize(iterations) * map.users(), 1);
    return {to_array(all.bits, joined(batch, {map.users(), std::ssize(all.bits) / rows})),
            to_array(all.llr, joined(batch, {map.users(), std::ssize(all.llr) / rows})),
            to_array(iterations, batch)};
}

} // namespace

void bind_detection(py::module_& module)
{
    py::class_<Detection>(module, "Detection", "What Detector.detect found.")
        .def_readonly("bits", &Detection::bits,
                      "(..., users, b) decisions; with a code, on its information bits.")
        .def_readonly("llr", &Detection::llr, "(..., users, b) posterior LLRs of the sent bits.")
        .def_readonly("iterations", &Detection::iterations, "(...) passes made.");

    const LinkSettings defaults;
    py::class_<Guarded<BlockReceiver>>(
        module, "Detector",
        "Any receiver of docs/receivers.md, for a known channel and symbols without pilots.\n\n"
        "alphabet is a Qam or a Codebook. With a code, each user's bits are whole codewords,\n"
        "and sent bit i of each is code bit interleaver[i].")
        .def(py::init([](const std::shared_ptr<Waveform>& waveform, const py::object& alphabet,
                         const std::string& receiver, std::string_view allocation, bool uplink,
                         const LdpcCode* code, const std::optional<std::vector<int>>& interleaver,
                         int iterations, double damping, int ldpc_iterations, int mpa_iterations,
                         const std::string& mpa_algorithm) {
                 std::optional<BlockReceiver::Coding> coding;
                 if (code != nullptr) {
                     coding = {*code, interleaver.value_or(std::vector<int>()), ldpc_iterations};
                 }
                 return std::make_unique<Guarded<BlockReceiver>>(
                     make_map(waveform, alphabet, allocation, uplink),
                     DetectorOptions{receiver, mpa_iterations, mpa_algorithm, damping}, iterations,
                     coding);
             }),
             "waveform"_a, "alphabet"_a, "receiver"_a = defaults.receiver, py::kw_only(),
             "allocation"_a = defaults.allocation, "uplink"_a = false, "code"_a = py::none(),
             "interleaver"_a = py::none(), "iterations"_a = defaults.iterations,
             "damping"_a = defaults.damping, "ldpc_iterations"_a = defaults.ldpc_iterations,
             "mpa_iterations"_a = defaults.mpa_iterations,
             "mpa_algorithm"_a = defaults.mpa_algorithm)
        .def("detect", &detect, "samples"_a, "taps"_a, "noise"_a,
             "samples are (..., symbols, prefix + n), and noise broadcasts to (..., symbols).\n"
             "taps are (..., symbols, prefix + n, delays); an uplink has users before symbols.");
}

} // namespace gr::ngma::bindings

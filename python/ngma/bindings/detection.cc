// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"

#include "dsp/frame/frame_codec.h"
#include "dsp/receive/block_receiver.h"

namespace gr::ngma::bindings {
namespace {

struct Detection {
    Array<std::uint8_t> bits;
    Array<float> llr;
    Array<int> iterations;
};

SignalMap make_map(const std::shared_ptr<Waveform>& waveform, const py::object& alphabet,
                   std::string_view allocation, bool uplink, int quadrature_delay)
{
    const std::vector<int> cells = all_cells(*present("waveform", waveform));
    if (quadrature_delay != 0 && (uplink || !py::isinstance<Codebook>(alphabet))) {
        refuse("quadrature_delay is ", quadrature_delay, "; it must be 0 but for an SCMA downlink");
    }
    if (py::isinstance<Codebook>(alphabet)) {
        return {waveform, cells,  alphabet.cast<Codebook>(), allocation,
                1,        uplink, quadrature_delay};
    }
    if (!py::isinstance<Qam>(alphabet) || uplink) {
        refuse("alphabet is ", std::string(py::repr(alphabet)), "; it must be a Codebook",
               uplink ? "" : " or a Qam");
    }
    return {waveform, cells, alphabet.cast<Qam>()};
}

struct RsmaReceiver : BlockReceiver {
    using BlockReceiver::BlockReceiver;
};

template <typename Receiver>
Detection detect(Guarded<Receiver>& receiver, const Array<Sample>& samples,
                 const Array<Sample>& taps, const Array<float>& noise)
{
    const Detector::Shape& signal = receiver.fixed().shape();
    const py::ssize_t length = signal.waveform->symbol_length();
    const Shape batch = leading_axes("samples", samples, {any_size, length});
    const Shape by_symbol = leading_axes("samples", samples, {length});
    const py::ssize_t symbols = checked("the number of symbols", by_symbol.back(), 1, 1 << 20);
    leading_axes("taps", taps,
                 joined(signal.transmitters > 1 ? joined(batch, {signal.transmitters}) : batch,
                        {symbols, length, any_size}));
    const auto width = static_cast<int>(std::min<py::ssize_t>(shape_of(taps).back(), INT_MAX));
    check_size("taps", taps.size(), samples.size() * signal.transmitters * width);
    const auto variances = as_variances("noise", noise, by_symbol);

    BlockReceiver::Result all;
    std::vector<int> iterations;
    receiver.use([&](BlockReceiver& kernel) {
        BlockReceiver::Result one;
        for (py::ssize_t block = 0; block * symbols < variances.size(); ++block) {
            kernel.receive(nth(items(samples), block, symbols * length),
                           nth(items(taps), block, signal.transmitters * symbols * length * width),
                           width, nth(items(variances), block, symbols), one);
            all.bits.insert(all.bits.end(), one.bits.begin(), one.bits.end());
            all.llr.insert(all.llr.end(), one.llr.begin(), one.llr.end());
            iterations.push_back(one.iterations);
        }
    });
    // RSMA's streams differ in length, and so share one axis.
    const py::ssize_t users =
        std::is_same_v<Receiver, RsmaReceiver> ? 1 : std::ssize(signal.stream_bits);
    const Shape leading = std::is_same_v<Receiver, RsmaReceiver> ? batch : joined(batch, {users});
    const py::ssize_t rows = std::max<py::ssize_t>(std::ssize(iterations) * users, 1);
    return {to_array(all.bits, joined(leading, {std::ssize(all.bits) / rows})),
            to_array(all.llr, joined(leading, {std::ssize(all.llr) / rows})),
            to_array(iterations, batch)};
}

std::unique_ptr<Guarded<RsmaReceiver>>
make_rsma_receiver(const LinkConfig& config, const std::optional<std::vector<LdpcCode>>& codes,
                   const std::optional<std::vector<std::vector<int>>>& interleavers)
{
    planned_signal(config);
    std::vector<BlockReceiver::Coding> codings;
    for (const LdpcCode& code : codes.value_or(std::vector<LdpcCode>())) {
        codings.push_back({code, {}, config.settings().ldpc_iterations});
    }
    if (interleavers) {
        check_size("interleavers", interleavers->size(), codings.size());
        for (std::size_t i = 0; i < codings.size(); ++i) {
            codings[i].interleaver = (*interleavers)[i];
        }
    }
    // With one channel estimate, SIC is done after its second pass.
    const int iterations = config.settings().receiver == "sic" ? 2 : config.settings().iterations;
    return std::make_unique<Guarded<RsmaReceiver>>(
        make_detector(config, FrameFormat::for_slot(config).payload()), iterations, codings);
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
                         const std::string& mpa_algorithm, int quadrature_delay,
                         double hybrid_snr_db) {
                 auto detector = Detector::make(
                     make_map(waveform, alphabet, allocation, uplink, quadrature_delay),
                     {receiver, mpa_iterations, mpa_algorithm, damping, iterations, hybrid_snr_db});
                 std::vector<BlockReceiver::Coding> codings;
                 if (code != nullptr) {
                     codings.assign(
                         detector->shape().stream_bits.size(),
                         {*code, interleaver.value_or(std::vector<int>()), ldpc_iterations});
                 }
                 return std::make_unique<Guarded<BlockReceiver>>(std::move(detector), iterations,
                                                                 codings);
             }),
             "waveform"_a, "alphabet"_a, "receiver"_a = defaults.receiver, py::kw_only(),
             "allocation"_a = defaults.allocation, "uplink"_a = false, "code"_a = py::none(),
             "interleaver"_a = py::none(), "iterations"_a = defaults.iterations,
             "damping"_a = defaults.damping, "ldpc_iterations"_a = defaults.ldpc_iterations,
             "mpa_iterations"_a = defaults.mpa_iterations,
             "mpa_algorithm"_a = defaults.mpa_algorithm, "quadrature_delay"_a = 0,
             "hybrid_snr_db"_a = defaults.hybrid_snr_db)
        .def("detect", &detect<BlockReceiver>, "samples"_a, "taps"_a, "noise"_a,
             "samples are (..., symbols, prefix + n), and noise broadcasts to (..., symbols).\n"
             "taps are (..., symbols, prefix + n, delays); an uplink has users before symbols.");

    py::class_<Guarded<RsmaReceiver>>(
        module, "RsmaDetector",
        "An RSMA link's receiver, for a given channel and symbols without the pilot.\n\n"
        "codes and interleavers are as for Detector, but one for each stream, the common one "
        "first.")
        .def(py::init(&make_rsma_receiver), "config"_a, "codes"_a = py::none(),
             "interleavers"_a = py::none())
        .def("detect", &detect<RsmaReceiver>, "samples"_a, "taps"_a, "noise"_a,
             "As Detector.detect, but the streams follow each other on the last axis.");
}

} // namespace gr::ngma::bindings

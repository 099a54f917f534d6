// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"
#include "parts.h"

#include "dsp/access/rsma.h"
#include "dsp/detect/detectors.h"
#include "dsp/receive/block_receiver.h"
#include "dsp/support/antenna_matrix.h"

namespace gr::ngma::bindings {
namespace {

struct Detection {
    Array<std::uint8_t> bits;
    Array<float> llr;
    Array<int> iterations;
};

SignalMap make_map(const std::shared_ptr<const Waveform>& waveform, const py::object& alphabet,
                   std::string_view allocation, bool uplink, int quadrature_delay)
{
    const std::vector<int> cells = all_cells(*waveform);
    if (quadrature_delay != 0 && (uplink || !py::isinstance<Codebook>(alphabet))) {
        refuse("quadrature_delay is ", quadrature_delay,
               "; only an SCMA downlink may have one other than 0");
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

struct LinkReceiver : BlockReceiver {
    using BlockReceiver::BlockReceiver;
};

// The axes before one block's, which are (antennas, symbols, prefix + n).
Shape batch_of(const BlockReceiver& receiver, const Array<Sample>& samples)
{
    return leading_axes("samples", samples,
                        joined(axis_unless_one(receiver.antennas()),
                               {any_size, receiver.shape().waveform->symbol_length()}));
}

// Calls receive(kernel, block, rows) for each block of the samples, and gathers the results.
template <typename Receiver, typename Receive>
Detection detect_each(Guarded<Receiver>& receiver, const Array<Sample>& samples, Receive receive)
{
    const Detector::Shape& signal = receiver.fixed().shape();
    const py::ssize_t length = signal.waveform->symbol_length();
    const Shape batch = batch_of(receiver.fixed(), samples);
    // A row is one symbol at one antenna.
    const py::ssize_t rows =
        receiver.fixed().antennas() *
        checked("the number of symbols", samples.shape(samples.ndim() - 2), 1, 1 << 20);

    Bits bits;
    std::vector<float> llr;
    std::vector<int> iterations;
    receiver.use([&](BlockReceiver& kernel) {
        const WordDecoder& found = kernel.decoder();
        for (py::ssize_t block = 0; block * rows * length < samples.size(); ++block) {
            iterations.push_back(receive(kernel, block, rows));
            bits.insert(bits.end(), found.bits().begin(), found.bits().end());
            llr.insert(llr.end(), found.posterior().begin(), found.posterior().end());
        }
    });
    // RSMA's streams differ in length, and so share one axis.
    const py::ssize_t users =
        std::is_same_v<Receiver, RsmaReceiver> ? 1 : std::ssize(signal.stream_bits);
    const Shape leading = std::is_same_v<Receiver, RsmaReceiver> ? batch : joined(batch, {users});
    const py::ssize_t results = std::max<py::ssize_t>(std::ssize(iterations) * users, 1);
    return {to_array(bits, joined(leading, {std::ssize(bits) / results})),
            to_array(llr, joined(leading, {std::ssize(llr) / results})),
            to_array(iterations, batch)};
}

template <typename Receiver>
Detection detect(Guarded<Receiver>& receiver, const Array<Sample>& samples,
                 const Array<Sample>& taps, const Array<float>& noise)
{
    const Detector::Shape& signal = receiver.fixed().shape();
    const py::ssize_t length = signal.waveform->symbol_length();
    const Shape batch =
        joined(batch_of(receiver.fixed(), samples), axis_unless_one(receiver.fixed().antennas()));
    const Shape by_symbol = leading_axes("samples", samples, {length});
    leading_axes("taps", taps,
                 joined(signal.transmitters > 1 ? joined(batch, {signal.transmitters}) : batch,
                        {by_symbol.back(), length, any_size}));
    const auto width = static_cast<int>(std::min<py::ssize_t>(shape_of(taps).back(), INT_MAX));
    check_size("taps", taps.size(), samples.size() * signal.transmitters * width);
    const auto variances = as_variances("noise", noise, by_symbol);
    return detect_each(receiver, samples,
                       [&](BlockReceiver& kernel, py::ssize_t block, py::ssize_t rows) {
                           return kernel.receive(
                               nth(items(samples), block, rows * length),
                               nth(items(taps), block, signal.transmitters * rows * length * width),
                               width, nth(items(variances), block, rows));
                       });
}

template <typename Receiver>
py::tuple estimate_and_detect(Guarded<Receiver>& receiver, const Array<Sample>& samples)
{
    const Detector::Shape& signal = receiver.fixed().shape();
    const py::ssize_t length = signal.waveform->symbol_length();
    const py::ssize_t width = signal.waveform->prefix();
    const Shape batch =
        joined(batch_of(receiver.fixed(), samples), axis_unless_one(receiver.fixed().antennas()));
    Array<Sample> taps(
        joined(batch, {signal.transmitters, samples.shape(samples.ndim() - 2), length, width}));
    const auto estimates = writable(taps);
    Detection found = detect_each(
        receiver, samples, [&](BlockReceiver& kernel, py::ssize_t block, py::ssize_t rows) {
            const int passes = kernel.receive(nth(items(samples), block, rows * length));
            kernel.tracker().write_taps(
                nth(estimates, block, signal.transmitters * rows * length * width));
            return passes;
        });
    return py::make_tuple(found, taps);
}

Array<Sample> map_symbols(const LinkConfig& config, const Array<double>& values, int transmitter)
{
    const auto signal = config.access().chosen_signal();
    const Shape batch = leading_axes("bits", values, {config.users(), any_size});
    const auto symbols = static_cast<py::ssize_t>(
        whole_units("a user's bits", shape_of(values).back(), signal->cell_map().bits()));
    checked("transmitter", transmitter, 0, config.access().transmitters() - 1);
    const auto bits = as_bits(values);
    const py::ssize_t size = symbols * config.waveform()->size();
    Array<Sample> cells(joined(batch, {symbols, config.waveform()->size()}));
    without_gil([&] {
        for (py::ssize_t block = 0; block * size < cells.size(); ++block) {
            signal->map(transmitter, nth(items(bits), block, bits.size() / (cells.size() / size)),
                        nth(writable(cells), block, size));
        }
    });
    return cells;
}

std::vector<Coding> alike(std::size_t streams, const LdpcCode* code,
                          const std::optional<std::vector<int>>& interleaver, int iterations)
{
    if (code == nullptr) {
        return {};
    }
    return std::vector(streams,
                       Coding{*code, interleaver.value_or(std::vector<int>()), iterations});
}

std::unique_ptr<Guarded<RsmaReceiver>>
make_rsma_receiver(const LinkConfig& config, const std::optional<std::vector<LdpcCode>>& codes,
                   const std::optional<std::vector<std::vector<int>>>& interleavers)
{
    planned_signal(config.access(), config.settings().access);
    std::vector<Coding> codings;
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
    return std::make_unique<Guarded<RsmaReceiver>>(config.access().chosen_signal()->detector(),
                                                   iterations, codings, config.antennas());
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
                         const py::object& receiver, std::string_view allocation, bool uplink,
                         const LdpcCode* code, const std::optional<std::vector<int>>& interleaver,
                         int iterations, double damping, int ldpc_iterations, int mpa_iterations,
                         const std::string& mpa_algorithm, int quadrature_delay,
                         double hybrid_snr_db, int antennas) {
                 const bool is_named = py::isinstance<py::str>(receiver);
                 auto detector = make_detector(
                     make_map(held(waveform), alphabet, allocation, uplink, quadrature_delay),
                     {is_named ? receiver.cast<std::string>() : "", mpa_iterations, mpa_algorithm,
                      damping, iterations, hybrid_snr_db,
                      is_named ? nullptr : own_detector(receiver)});
                 const auto codings = alike(detector->shape().stream_bits.size(), code, interleaver,
                                            ldpc_iterations);
                 return std::make_unique<Guarded<BlockReceiver>>(
                     std::move(detector), iterations, codings,
                     checked("antennas", antennas, 1, max_antennas));
             }),
             "waveform"_a, "alphabet"_a, "receiver"_a = defaults.receiver, py::kw_only(),
             "allocation"_a = defaults.allocation, "uplink"_a = false, "code"_a = py::none(),
             "interleaver"_a = py::none(), "iterations"_a = defaults.iterations,
             "damping"_a = defaults.damping, "ldpc_iterations"_a = defaults.ldpc_iterations,
             "mpa_iterations"_a = defaults.mpa_iterations,
             "mpa_algorithm"_a = defaults.mpa_algorithm, "quadrature_delay"_a = 0,
             "hybrid_snr_db"_a = defaults.hybrid_snr_db, "antennas"_a = 1)
        .def("detect", &detect<BlockReceiver>, "samples"_a, "taps"_a, "noise"_a,
             "samples are (..., symbols, prefix + n), and noise broadcasts to (..., symbols).\n"
             "taps are (..., symbols, prefix + n, delays); an uplink has users before symbols.\n"
             "Several antennas come before those, in all three.");

    module.def(
        "detector_use",
        [](const py::object& alphabet, const std::string& receiver, bool uplink, bool delayed) {
            const int n =
                py::isinstance<Codebook>(alphabet) ? 2 * alphabet.cast<Codebook>().resources() : 2;
            const DetectorUse use = detector_use(make_map(std::make_shared<Ofdm>(n, 0), alphabet,
                                                          "interleaved", uplink, delayed ? 1 : 0),
                                                 {receiver});
            return py::make_tuple(use.name, use.settings);
        },
        "alphabet"_a, "receiver"_a, "uplink"_a, "delayed"_a,
        "The receiver's name, with auto resolved, and the settings that it uses.");
    module.def("map_symbols", &map_symbols, "config"_a, "bits"_a, "transmitter"_a,
               "Bits (..., users, b) to one transmitter's cells (..., symbols, n), with pilots.");
    py::class_<Guarded<LinkReceiver>>(module, "LinkDetector",
                                      "A link's whole receiver, on symbols without a frame.")
        .def(py::init([](const LinkConfig& config, const LdpcCode* code,
                         const std::optional<std::vector<int>>& interleaver) {
                 return std::make_unique<Guarded<LinkReceiver>>(
                     config,
                     alike(config.users(), code, interleaver, config.settings().ldpc_iterations));
             }),
             "config"_a, "code"_a, "interleaver"_a)
        .def("detect", &detect<LinkReceiver>, "samples"_a, "taps"_a, "noise"_a,
             "As Detector.detect, for samples with the pilot.")
        .def("estimate_and_detect", &estimate_and_detect<LinkReceiver>, "samples"_a,
             "Also returns the estimate: (..., transmitters, symbols, prefix + n, channel_taps).");

    py::class_<Guarded<RsmaReceiver>>(
        module, "RsmaDetector",
        "An RSMA link's receiver, for a given channel and symbols without the pilot.\n\n"
        "codes and interleavers are as for Detector, but one for each stream, the common one "
        "first.")
        .def(py::init(&make_rsma_receiver), "config"_a, "codes"_a = py::none(),
             "interleavers"_a = py::none())
        .def(
            "_estimate_and_detect",
            [](Guarded<RsmaReceiver>& receiver, const LinkConfig& config,
               const Array<Sample>& samples, float noise) {
                receiver.use([&](BlockReceiver& kernel) {
                    if (!kernel.estimates()) {
                        kernel.estimate_as(config);
                    }
                    kernel.tracker().keep_symbols_apart(noise);
                });
                return estimate_and_detect(receiver, samples);
            },
            "config"_a, "samples"_a, "noise"_a)
        .def("detect", &detect<RsmaReceiver>, "samples"_a, "taps"_a, "noise"_a,
             "As Detector.detect, but the streams follow each other on the last axis.");
}

} // namespace gr::ngma::bindings

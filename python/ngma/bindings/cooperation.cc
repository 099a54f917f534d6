// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"
#include "parts.h"

#include "dsp/cooperate/receiver_network.h"
#include "dsp/receive/block_receiver.h"

#include <gnuradio/ngma/cooperation.h>

namespace gr::ngma::bindings {
namespace {

py::tuple agree(Guarded<Consensus>& consensus, const Array<Sample>& means,
                const Array<float>& variances, std::uint64_t seed)
{
    const py::ssize_t nodes = consensus.fixed().nodes();
    leading_axes("means", means, {nodes, any_size});
    const py::ssize_t size = nodes * shape_of(means).back();
    Array<Sample> agreed(shape_of(means), means.data());
    Array<float> spread(shape_of(means),
                        as_variances("variances", variances, shape_of(means)).data());
    consensus.use([&](Consensus& kernel) {
        kernel.seed(seed);
        for (py::ssize_t block = 0; block * size < agreed.size(); ++block) {
            kernel.agree(nth(writable(agreed), block, size), nth(writable(spread), block, size));
        }
    });
    return py::make_tuple(agreed, spread);
}

struct Network {
    Network(std::unique_ptr<ReceiverNetwork> detector, int iterations, int nodes)
        : consensus(detector->consensus()), receiver(std::move(detector), iterations, {}, nodes)
    {
    }

    Consensus& consensus;
    BlockReceiver receiver;
};

Array<float> detect_together(Guarded<Network>& network, const Array<Sample>& samples,
                             const Array<Sample>& taps, const Array<float>& noise,
                             std::uint64_t seed)
{
    const Detector::Shape& signal = network.fixed().receiver.shape();
    const py::ssize_t nodes = network.fixed().receiver.antennas();
    const py::ssize_t length = signal.waveform->symbol_length();
    const Shape batch = leading_axes("samples", samples, {nodes, any_size, length});
    const Shape by_symbol = leading_axes("samples", samples, {length});
    const py::ssize_t symbols = checked("the number of symbols", by_symbol.back(), 1, 1 << 12);
    leading_axes("taps", taps, joined(shape_of(samples), {any_size}));
    const auto width = static_cast<int>(std::min<py::ssize_t>(shape_of(taps).back(), INT_MAX));
    check_size("taps", taps.size(), samples.size() * width);
    const auto variances = as_variances("noise", noise, by_symbol);
    Array<float> llr(joined(
        batch, {nodes, std::ssize(signal.stream_bits) / nodes, symbols * signal.stream_bits[0]}));
    const py::ssize_t rows = nodes * symbols;
    network.use([&](Network& kernel) {
        kernel.consensus.seed(seed);
        for (py::ssize_t block = 0; block * rows < variances.size(); ++block) {
            kernel.receiver.receive(nth(items(samples), block, rows * length),
                                    nth(items(taps), block, rows * length * width), width,
                                    nth(items(variances), block, rows));
            const auto found = kernel.receiver.decoder().posterior();
            std::ranges::copy(found, nth(writable(llr), block, found.size()).begin());
        }
    });
    return llr;
}

} // namespace

void bind_cooperation(py::module_& module)
{
    const ConsensusOptions defaults;
    py::class_<Guarded<Consensus>>(
        module, "Consensus",
        "Belief consensus on a connected graph: neighbours lists each receiver's.\n"
        "docs/cooperation.md explains the rest.")
        .def(py::init([](std::vector<std::vector<int>> neighbours, int rounds, std::string links,
                         double link_noise, double sharing_rate, std::string averaging) {
                 return std::make_unique<Guarded<Consensus>>(
                     ConsensusOptions{std::move(neighbours), rounds, std::move(links), link_noise,
                                      sharing_rate, std::move(averaging)});
             }),
             "neighbours"_a, "rounds"_a = defaults.rounds, py::kw_only(),
             "links"_a = defaults.links, "link_noise"_a = defaults.link_noise,
             "sharing_rate"_a = defaults.sharing_rate, "averaging"_a = defaults.averaging)
        .def("agree", &agree, "means"_a, "variances"_a, "seed"_a = 0,
             "Each receiver's means and variances (..., receivers, cells), after the rounds.");

    const LinkSettings link;
    py::class_<Guarded<Network>>(
        module, "CooperativeDetector",
        "Cross-domain detectors of one downlink that cooperate, for known channels.")
        .def(py::init([](const std::shared_ptr<Waveform>& waveform, const Codebook& codebook,
                         const Guarded<Consensus>& consensus, std::string_view structure,
                         std::string_view allocation, int iterations, double damping,
                         int mpa_iterations, const std::string& mpa_algorithm) {
                 return std::make_unique<Guarded<Network>>(
                     std::make_unique<ReceiverNetwork>(
                         SignalMap(held(waveform), all_cells(*present("waveform", waveform)),
                                   codebook, allocation, 1, false),
                         DetectorOptions{"cross-domain", mpa_iterations, mpa_algorithm, damping,
                                         iterations},
                         structure, consensus.fixed().options()),
                     iterations, count_of(consensus.fixed().options().neighbours));
             }),
             "waveform"_a, "codebook"_a, "consensus"_a, "structure"_a = "joint", py::kw_only(),
             "allocation"_a = link.allocation, "iterations"_a = link.iterations,
             "damping"_a = link.damping, "mpa_iterations"_a = link.mpa_iterations,
             "mpa_algorithm"_a = link.mpa_algorithm)
        .def("detect", &detect_together, "samples"_a, "taps"_a, "noise"_a, "seed"_a = 0,
             "Samples (..., receivers, symbols, prefix + n), with taps and noise as for Detector,\n"
             "to each receiver's LLRs (..., receivers, users, b).");

    py::class_<CooperationCounts>(module, "CooperationCounts", "What came of the neighbours.")
        .def_readonly("beliefs_used", &CooperationCounts::beliefs_used)
        .def_readonly("beliefs_rejected", &CooperationCounts::beliefs_rejected,
                      "Well formed, but at odds with this receiver's samples.")
        .def_readonly("timeouts", &CooperationCounts::timeouts);
}

} // namespace gr::ngma::bindings

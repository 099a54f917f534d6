// SPDX-License-Identifier: GPL-3.0-or-later
#include "../conversions.h"

#include "blocks/ldpc_fec.h"
#include "blocks/radio_clock.h"

#include <gnuradio/ngma/burst_feeder.h>
#include <gnuradio/ngma/channel_emulator.h>
#include <gnuradio/ngma/deframer.h>
#include <gnuradio/ngma/framer.h>
#include <gnuradio/ngma/pilot_blocks.h>
#include <gnuradio/ngma/receive_blocks.h>
#include <gnuradio/ngma/rsma_blocks.h>
#include <gnuradio/ngma/symbol_blocks.h>
#include <gnuradio/ngma/synchronizer.h>
#include <gnuradio/ngma/transmit_blocks.h>

namespace gr::ngma::bindings {
namespace {

const Conversions* lent = nullptr;

template <typename Block>
using BlockClass = py::class_<Block, stage, std::shared_ptr<Block>>;

template <typename Block>
void bind_link_stage(py::module_& module, const char* name, const char* summary)
{
    BlockClass<Block>(module, name, summary).def(py::init(&Block::make), "config"_a);
}

//! Waits in short steps, so that Ctrl-C gets through, until `step` is done or the time is up.
template <typename Step>
bool wait_for(std::optional<double> timeout_s, Step step)
{
    constexpr double step_s = 0.1;
    double left = checked("timeout", timeout_s.value_or(ChannelSettings::infinity), 0.0,
                          ChannelSettings::infinity);
    while (!without_gil([&] { return step(std::min(left, step_s)); })) {
        if (PyErr_CheckSignals() != 0) {
            throw py::error_already_set();
        }
        left -= step_s;
        if (left <= 0) {
            return false;
        }
    }
    return true;
}

void bind_symbol_blocks(py::module_& module)
{
    const LinkSettings defaults;
    BlockClass<modulator>(module, "modulator", "n cells in, prefix + n samples out.")
        .def(py::init([](const std::shared_ptr<Waveform>& waveform) {
                 return modulator::make(lent->held(waveform));
             }),
             "waveform"_a);
    BlockClass<demodulator>(module, "demodulator", "prefix + n samples in, n cells out.")
        .def(py::init([](const std::shared_ptr<Waveform>& waveform) {
                 return demodulator::make(lent->held(waveform));
             }),
             "waveform"_a);
    BlockClass<equalizer>(module, "equalizer",
                          "Samples, their taps and their noise in; cells and variances out.")
        .def(py::init([](const std::shared_ptr<Waveform>& waveform, int taps,
                         const std::string& method) {
                 return equalizer::make(lent->held(waveform), taps, method);
             }),
             "waveform"_a, "taps"_a, "method"_a = "exact");
    BlockClass<qam_mapper>(module, "qam_mapper", "Bits in, symbols out.")
        .def(py::init(&qam_mapper::make), "modulation"_a = defaults.modulation);
    BlockClass<qam_demapper>(module, "qam_demapper", "Symbols and variances in, LLRs out.")
        .def(py::init(&qam_demapper::make), "modulation"_a = defaults.modulation);
    BlockClass<scma_encoder>(module, "scma_encoder",
                             "Bits of every user, or of one, in; cells out.")
        .def(py::init(&scma_encoder::make), "codebook"_a, "n"_a,
             "allocation"_a = defaults.allocation, "user"_a = py::none());
    BlockClass<mpa_detector>(module, "mpa_detector",
                             "Cells and variances in, each user's LLRs out.")
        .def(py::init(&mpa_detector::make), "codebook"_a, "n"_a,
             "allocation"_a = defaults.allocation, "iterations"_a = defaults.mpa_iterations,
             "algorithm"_a = defaults.mpa_algorithm, "separate_quadrature"_a = false);
    BlockClass<quadrature_delay>(module, "quadrature_delay",
                                 "Cells in; out with their imaginary parts delayed.")
        .def(py::init(&quadrature_delay::make), "n"_a, "delay"_a);
    BlockClass<quadrature_realigner>(module, "quadrature_realigner",
                                     "Cells and variances in; the MPA's three inputs out.")
        .def(py::init(&quadrature_realigner::make), "n"_a, "delay"_a);

    py::class_<LdpcFecEncoder, gr::fec::generic_encoder, std::shared_ptr<LdpcFecEncoder>>(
        module, "_LdpcEncoder")
        .def("rate", &LdpcFecEncoder::coded_bits_per_bit);
    module.def(
        "ldpc_encoder",
        [](int k, int n) {
            lent->checked_code(k, n, 0);
            return std::static_pointer_cast<LdpcFecEncoder>(ldpc_encoder(k, n));
        },
        "k"_a, "n"_a, "5G NR LDPC for GNU Radio's FEC blocks.");
    module.def("ldpc_decoder", &ldpc_decoder, "k"_a, "n"_a,
               "iterations"_a = defaults.ldpc_iterations, "algorithm"_a = "min-sum",
               "5G NR LDPC for GNU Radio's FEC blocks, where a positive soft bit means 1.");
}

bool send_frame(framer& block, std::vector<Packet> packets, std::optional<double> timeout,
                const py::object& tx_time, std::optional<int> sequence)
{
    for (Packet& packet : packets) {
        packet.sequence = sequence;
    }
    if (!tx_time.is_none() && !packets.empty()) {
        const py::object value = py::module_::import("pmt").attr("to_pmt")(tx_time);
        packets[0].tx_time = radio_time_of("tx_time", value.cast<pmt::pmt_t>());
    }
    return wait_for(timeout, [&](double wait_s) { return block.send(packets, wait_s); });
}

bool send_sealed(framer& block, const py::object& data, const std::vector<bool>& more,
                 std::optional<double> timeout, const py::object& tx_time,
                 std::optional<int> sequence,
                 const std::vector<std::optional<std::uint16_t>>& seals)
{
    auto packets = lent->to_packets(data, more, {});
    check_size("seals", seals.size(), packets.size());
    for (std::size_t i = 0; i < packets.size(); ++i) {
        packets[i].seal = seals[i];
    }
    return send_frame(block, std::move(packets), timeout, tx_time, sequence);
}

void bind_packet_blocks(py::module_& module)
{
    BlockClass<framer>(module, "framer", "PDUs in, tagged frames of bytes out.")
        .def(py::init(&framer::make), "config"_a)
        .def(
            "send",
            [](framer& self, const py::object& data, const OneOrEach<bool>& more,
               std::optional<double> timeout, const py::object& tx_time,
               const std::optional<std::string>& modulation, std::optional<double> code_rate,
               std::optional<int> sequence) {
                return send_frame(self, lent->to_packets(data, more, {modulation, code_rate}),
                                  timeout, tx_time, sequence);
            },
            "packets"_a, "more"_a = false, "timeout"_a = py::none(), "tx_time"_a = py::none(),
            py::kw_only(), "modulation"_a = py::none(), "code_rate"_a = py::none(),
            "sequence"_a = py::none(),
            "Queues one frame, waiting for room. Returns False after `timeout` seconds without.")
        .def("_send_sealed", &send_sealed, "packets"_a, "more"_a, "timeout"_a, "tx_time"_a,
             "sequence"_a, "seals"_a)
        .def("close", &framer::close, "Ends the stream after what is queued.");

    BlockClass<burst_feeder>(
        module, "burst_feeder",
        "Bursts in; out whole and behind a lead-in, as a radio needs them.\n"
        "A `continuous` stream ends with zeros that push the last burst through the\n"
        "driver's `queue_samples`; None is enough for any known radio.")
        .def(py::init(py::overload_cast<const LinkConfig&, double, bool, std::optional<double>>(
                 &burst_feeder::make)),
             "config"_a, "lead_in_s"_a = default_lead_in_s, "continuous"_a = false,
             "queue_samples"_a = py::none());
    module.attr("DEFAULT_LEAD_IN_S") = default_lead_in_s;
    module.attr("MAX_LEAD_IN_S") = max_lead_in_s;

    BlockClass<deframer>(module, "deframer", "Tagged frames of bytes in, PDUs out.")
        .def(py::init(&deframer::make), "config"_a, "collect"_a = false)
        .def(
            "receive",
            [](deframer& self, std::optional<double> timeout) {
                std::optional<std::vector<ReceivedPacket>> packets;
                wait_for(timeout, [&](double wait_s) {
                    packets = self.receive(wait_s);
                    return !packets || !packets->empty();
                });
                return packets;
            },
            "timeout"_a = py::none(),
            "The next packets, failed ones too; [] after `timeout` seconds; None at the end.")
        .def("packets_ok", &deframer::packets_ok, "By user, the packets whose CRC held.")
        .def("packets_failed", &deframer::packets_failed,
             "By user, the packets that a header announced and whose CRC failed.");
}

void bind_blocks(py::module_& module)
{
    const py::capsule conversions =
        py::module_::import("gnuradio.ngma._native").attr("_conversions");
    lent = conversions.get_pointer<Conversions>();

    py::class_<stage, gr::block, gr::basic_block, std::shared_ptr<stage>>(module, "stage")
        .def("faults", &stage::faults, "How many messages, frames or runs of items were skipped.");

    bind_symbol_blocks(module);
    bind_packet_blocks(module);
    bind_link_stage<frame_encoder>(module, "frame_encoder", "A frame's bytes in, coded bits out.");
    bind_link_stage<frame_mapper>(module, "frame_mapper", "A frame's coded bits in, cells out.");
    bind_link_stage<burst_shaper>(module, "burst_shaper", "A frame's symbols in, a burst out.");
    bind_link_stage<iterative_receiver>(module, "iterative_receiver",
                                        "A frame's samples in, bytes out.");
    bind_link_stage<channel_estimator>(module, "channel_estimator",
                                       "A frame's samples in, the equalizer's inputs out.");
    bind_link_stage<frame_demapper>(module, "frame_demapper",
                                    "A frame's cells and variances in, LLRs out.");
    bind_link_stage<frame_decoder>(module, "frame_decoder", "A frame's LLRs in, bytes out.");
    bind_link_stage<rsma_combiner>(module, "rsma_combiner", "Each stream's points in, cells out.");
    bind_link_stage<rsma_splitter>(module, "rsma_splitter", "Cells in, each stream's points out.");

    bind_link_stage<pilot_inserter>(module, "pilot_inserter", "Data in, cells with pilots out.");
    bind_link_stage<data_extractor>(
        module, "data_extractor",
        "Takes a symbol's cells and their variances, and passes on those of the data cells.");
    bind_link_stage<pilot_canceller>(module, "pilot_canceller",
                                     "Samples and their taps in, samples without the pilot out.");
    bind_link_stage<symbol_detector>(module, "symbol_detector",
                                     "The equalizer's inputs in, each user's LLRs out.");
    BlockClass<symbol_estimator>(module, "symbol_estimator",
                                 "Samples of whole symbols in, the equalizer's inputs out.")
        .def(py::init(&symbol_estimator::make), "config"_a, "symbols"_a = 4);

    const Cooperation alone;
    BlockClass<cooperative_receiver>(module, "cooperative_receiver",
                                     "The iterative receiver, in consensus with its neighbours.")
        .def(py::init([](const LinkConfig& config, int node, std::vector<int> neighbours,
                         int rounds, double timeout_s) {
                 return cooperative_receiver::make(
                     config, {node, std::move(neighbours), rounds, timeout_s});
             }),
             "config"_a, "node"_a, "neighbours"_a, "rounds"_a = alone.rounds,
             "timeout_s"_a = alone.timeout_s)
        .def("counts", &cooperative_receiver::counts,
             "What became of the neighbours' messages so far.");

    BlockClass<synchronizer>(module, "synchronizer", "Samples in, tagged frames out.")
        .def(py::init(py::overload_cast<const LinkConfig&, double, bool>(&synchronizer::make)),
             "config"_a, "false_alarm_probability"_a = default_false_alarm_probability,
             "live"_a = false)
        .def("counts", &synchronizer::counts,
             "Detections, preambles, frames and overflows so far.");

    BlockClass<channel_emulator>(module, "channel_emulator",
                                 "The block around Channel, with its settings.")
        .def(py::init([](const std::string& model, const LinkConfig* link, int taps_interval,
                         const py::kwargs& settings) {
                 auto block = channel_emulator::make(
                     lent->make_channel_settings(model, link, settings), taps_interval);
                 lent->warn_of_idle_settings(block->settings());
                 return block;
             }),
             "model"_a = ChannelSettings().model, "config"_a = py::none(), "taps_interval"_a = 0)
        .def_property_readonly(
            "settings", [](const channel_emulator& self) { return lent->to_dict(self.settings()); },
            "Every setting, as the constructor takes it.")
        .def(
            "update",
            [](channel_emulator& self, const py::kwargs& changes) {
                const double rate = without_gil([&self] { return self.settings(); }).sample_rate;
                without_gil([&self, change = lent->channel_changes(changes, rate)] {
                    self.update(change);
                });
                lent->warn_of_idle_settings(without_gil([&self] { return self.settings(); }));
            },
            "Changes settings while the flowgraph runs.");
}

} // namespace
} // namespace gr::ngma::bindings

PYBIND11_MODULE(_native_blocks, module)
{
    // These register the base classes of the blocks and of the FEC objects.
    pybind11::module_::import("gnuradio.gr");
    pybind11::module_::import("gnuradio.fec");
    gr::ngma::bindings::bind_blocks(module);
}

// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "packets.h"

#include "dsp/sync/synchronizer.h"

namespace gr::ngma::bindings {
namespace {

double highest_rate(const FrameFormat& format)
{
    double rate = 0;
    for (int stream = 0; stream < format.payload().streams(); ++stream) {
        rate = std::max(rate, 8.0 * format.payload().stream_bytes[stream] /
                                  (format.payload().stream_bits[stream] -
                                   format.payload().order.header.bits()));
    }
    return rate;
}

int lean_header_bits(const Section& payload)
{
    return payload.streams() * payload.order.header.bits();
}

double mean_rate(const FrameFormat& format)
{
    const Section& payload = format.payload();
    return 8.0 * payload.total_bytes() / (payload.total_bits() - lean_header_bits(payload));
}

// Of the frame's data cells. A sounding counts with the header.
double header_share(const FrameFormat& format)
{
    const Section& payload = format.payload();
    const double own = 1 - 1.0 * lean_header_bits(payload) / payload.total_bits();
    return 1 - own * payload.symbols / format.symbols();
}

std::vector<SynchronizedFrame> synchronize(Synchronizer& synchronizer,
                                           std::vector<std::span<const Sample>> rows, bool last)
{
    // In pieces, so that a whole recording is never copied at once.
    constexpr std::size_t most = 1 << 14;
    std::vector<SynchronizedFrame> frames;
    auto piece = rows;
    do {
        for (std::size_t antenna = 0; antenna < rows.size(); ++antenna) {
            piece[antenna] = rows[antenna].first(std::min(most, rows[antenna].size()));
            rows[antenna] = rows[antenna].subspan(piece[antenna].size());
        }
        synchronizer.push(piece);
        while (auto frame = synchronizer.next(last && rows[0].empty())) {
            frames.push_back(std::move(*frame));
        }
    } while (!rows[0].empty());
    return frames;
}

} // namespace

void bind_frames(py::module_& module)
{
    py::class_<FrameFormat>(module, "FrameFormat",
                            "A frame's header, and the sizes that follow from it.")
        .def_property_readonly(
            "header",
            [](const FrameFormat& format) { return to_python(format.header().to_bytes()); },
            "Its bytes, as docs/frame-format.md lays them out.")
        .def_property_readonly("symbols", &FrameFormat::symbols,
                               "The number of the frame's symbols, with those of the header.")
        .def_property_readonly("_header_share", &header_share)
        .def_property_readonly("_mean_code_rate", &mean_rate)
        .def_property_readonly(
            "code_rate", &highest_rate,
            "The rate of the longest packet, once parity has filled the last symbol.");

    py::class_<SynchronizedFrame>(module, "Frame", "A frame that the synchroniser found.")
        .def_readonly("format", &SynchronizedFrame::format, "What its header says.")
        .def_readonly("position", &SynchronizedFrame::position,
                      "Where the burst starts in the input, over the strongest path, in samples.")
        .def_property_readonly(
            "cfo_hz", [](const SynchronizedFrame& frame) { return frame.readings[0].cfo_hz; },
            "The carrier offset that was taken out.")
        .def_property_readonly(
            "damage",
            [](const SynchronizedFrame& frame) {
                auto shares = frame.readings[0].damage;
                shares.resize(frame.format.symbols());
                return to_array(shares);
            },
            "(symbols,): the share of each symbol's signal that cleaning took out.")
        .def_property_readonly(
            "samples",
            [](const SynchronizedFrame& frame) {
                const int symbols = frame.format.symbols();
                const Samples& samples = frame.readings[0].samples;
                return to_array(samples,
                                joined(axis_unless_one(frame.antennas),
                                       {symbols, count_of(samples) / symbols / frame.antennas}));
            },
            "(symbols, prefix + n), at the symbol rate and without the carrier offset.\n"
            "Several antennas come first, mixed so that their noise and interference are white.");

    py::class_<SyncCounts>(module, "SyncCounts", "How far the synchroniser got, how often.")
        .def_readonly("detections", &SyncCounts::detections, "False alarms included.")
        .def_readonly("preambles", &SyncCounts::preambles, "Detections that matched the preamble.")
        .def_readonly("frames", &SyncCounts::frames, "Preambles that a valid header followed.")
        .def_readonly("overflows", &SyncCounts::overflows,
                      "Gaps that rx_time tags show in a block's input.")
        .def_readonly("missing_samples", &SyncCounts::missing_samples,
                      "The total length of those gaps.")
        .def_readonly("blanked_samples", &SyncCounts::blanked_samples,
                      "Clicks that became zeros, over all antennas.")
        .def_readonly("hurried_frames", &SyncCounts::hurried_frames,
                      "Those that came while a live receiver was behind.")
        .def_readonly("filtered_samples", &SyncCounts::filtered_samples,
                      "Those that narrowband interference was taken out of.");

    py::class_<Guarded<Synchronizer>>(module, "Synchronizer",
                                      "Finds the frames in a stream of samples.")
        .def(py::init<const LinkConfig&, double>(), "config"_a,
             "false_alarm_probability"_a = default_false_alarm_probability)
        .def(
            "process",
            [](Guarded<Synchronizer>& self, const Array<Sample>& samples, bool last) {
                const auto in = rows_of("samples", samples, self.fixed().antennas());
                return self.use(
                    [&](Synchronizer& kernel) { return synchronize(kernel, in, last); });
            },
            "samples"_a, "last"_a = false,
            "The frames that these next samples complete; with `last`, an unfinished one too.\n"
            "Several antennas' samples are (antennas, t).")
        .def("_recent_preambles",
             [](Guarded<Synchronizer>& self) {
                 py::list found;
                 for (const auto& own :
                      self.use([](Synchronizer& kernel) { return kernel.recent_preambles(); })) {
                     found.append(py::make_tuple(own.position, own.cfo_hz));
                 }
                 return found;
             })
        .def(
            "counts",
            [](Guarded<Synchronizer>& self) {
                return self.use(std::mem_fn(&Synchronizer::counts));
            },
            "Detections, preambles and frames so far.");
}

} // namespace gr::ngma::bindings

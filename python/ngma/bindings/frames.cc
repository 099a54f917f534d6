// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "packets.h"

#include "dsp/frame/burst_shaper.h"
#include "dsp/frame/sounding.h"
#include "dsp/sync/synchronizer.h"

namespace gr::ngma::bindings {
namespace {

template <typename T>
std::vector<T> for_each_user(std::string_view name, const OneOrEach<T>& value, std::size_t users)
{
    if (const T* one = std::get_if<T>(&value)) {
        return std::vector<T>(users, *one);
    }
    check_size(name, std::get<1>(value).size(), users);
    return std::get<1>(value);
}

Bytes to_bytes(py::handle data)
{
    if (data.is_none()) {
        return {};
    }
    if (!py::isinstance<py::buffer>(data)) {
        refuse("a packet is of type ",
               std::string(py::str(py::type::handle_of(data).attr("__name__"))),
               "; it must be bytes, an array or None");
    }
    const py::bytes copy =
        py::memoryview(py::reinterpret_borrow<py::object>(data)).attr("tobytes")();
    const std::string_view view = copy;
    return {view.begin(), view.end()};
}

py::bytes to_python(const Bytes& bytes)
{
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

//! The kernels of every frame stage, for one link.
struct Modem {
    explicit Modem(const LinkConfig& link) : config(link), codec(link), shaper(link) {}

    //! A header means another frame on another link, so read it again for this one.
    FrameFormat own(const FrameFormat& format) const
    {
        const auto parsed = FrameFormat::parse(config, format.header().to_bytes());
        if (!parsed) {
            refuse("the format is of another link; it must come from one with these settings");
        }
        return *parsed;
    }

    //! Dear to build, and many modems only transmit.
    FrameReceiver& receiver()
    {
        return built_receiver ? *built_receiver : built_receiver.emplace(config);
    }

    LinkConfig config;
    FrameCodec codec;
    BurstShaper shaper;
    std::optional<FrameReceiver> built_receiver;
    std::vector<Bytes> decided; //!< Of the frame last received, for counting bit errors.
};

// Streams that are not one for each user differ in length, and so share one axis.
Shape shape_of_bits(const FrameFormat& format)
{
    const Section& payload = format.payload();
    return payload.streams() == count_of(format.header().users)
               ? Shape{payload.streams(), payload.stream_bits[0]}
               : Shape{payload.total_bits()};
}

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

py::tuple encode(Guarded<Modem>& modem, const py::object& data, const OneOrEach<int>& sequence,
                 const OneOrEach<bool>& more, const std::optional<std::string>& modulation,
                 std::optional<double> code_rate)
{
    const auto packets = to_packets(data, more, {modulation, code_rate});
    const LinkConfig& config = modem.fixed().config;
    const auto format = FrameFormat::for_packets(
        config, packets, for_each_user("sequence", sequence, config.users_per_transmitter()));
    Bits bits;
    modem.use(
        [&](Modem& kernel) { kernel.codec.encode(format.payload(), format.pack(packets), bits); });
    return py::make_tuple(format, to_array(bits, shape_of_bits(format)));
}

Array<Sample> map(Guarded<Modem>& modem, const FrameFormat& format, const Array<double>& values)
{
    const auto bits = as_bits(values);
    Samples cells;
    modem.use(
        [&](Modem& kernel) { kernel.codec.map_frame(kernel.own(format), items(bits), cells); });
    const int n = modem.fixed().config.waveform()->size();
    return to_array(cells, {std::ssize(cells) / n, n});
}

Array<Sample> shape(Guarded<Modem>& modem, const Array<Sample>& symbols)
{
    leading_axes("symbols", symbols, {modem.fixed().config.waveform()->symbol_length()});
    Samples burst;
    modem.use([&](Modem& kernel) { kernel.shaper.shape(items(symbols), burst); });
    return to_array(burst);
}

Array<Sample> transmit(Guarded<Modem>& modem, const py::object& data,
                       const OneOrEach<int>& sequence, const OneOrEach<bool>& more,
                       const std::optional<std::string>& modulation,
                       std::optional<double> code_rate)
{
    const py::tuple coded = encode(modem, data, sequence, more, modulation, code_rate);
    const auto cells = map(modem, coded[0].cast<FrameFormat>(), coded[1].cast<Array<double>>());
    const Waveform& waveform = *modem.fixed().config.waveform();
    Array<Sample> symbols(Shape{cells.shape(0), waveform.symbol_length()});
    without_gil([&] { waveform.modulate(items(cells), writable(symbols)); });
    return shape(modem, symbols);
}

Array<float> demap(Guarded<Modem>& modem, const FrameFormat& format, const Array<Sample>& cells,
                   const Array<float>& variance)
{
    require_one_transmitter(modem.fixed().config);
    cell_map_of(modem.fixed().config);
    const Section payload = modem.fixed().own(format).payload();
    const auto variances = as_variances("variance", variance, shape_of(cells));
    std::vector<float> llr;
    modem.use(
        [&](Modem& kernel) { kernel.codec.demap(payload, items(cells), items(variances), llr); });
    return to_array(llr, shape_of_bits(format));
}

std::vector<ReceivedPacket> decode(Modem& modem, const FrameFormat& format,
                                   std::span<const float> llr)
{
    Bytes bytes;
    modem.codec.decode(format.payload(), llr, bytes);
    return format.unpack(bytes);
}

std::vector<ReceivedPacket> receive(Modem& modem, const SynchronizedFrame& frame,
                                    Examination* examination = nullptr,
                                    FrameReceiver::Pace pace = FrameReceiver::Pace::quick)
{
    const FrameFormat format = modem.own(frame.format);
    check_size("the frame's antennas", frame.antennas, modem.config.antennas());
    FrameReceiver& receiver = modem.receiver();
    auto payload = examination != nullptr
                       ? receiver.examine(format, frame.samples, frame.damage, *examination)
                       : receiver.receive_payload(format, frame.samples, frame.damage, pace);
    for (Measurement& measured : payload.measured) {
        measured.cfo_hz += frame.cfo_hz;
    }
    modem.decided = format.decided(payload.body);
    return format.unpack(payload.body, payload.measured);
}

py::dict examine(Guarded<Modem>& modem, const SynchronizedFrame& frame, int tap_stride)
{
    Examination found;
    found.tap_stride = checked("tap_stride", tap_stride, 1, 1 << 20);
    const auto packets = modem.use([&](Modem& kernel) { return receive(kernel, frame, &found); });
    const LinkConfig& config = modem.fixed().config;
    const int transmitters = config.access().transmitters();
    const int symbols = frame.format.payload().end_symbol();
    const int length = config.waveform()->symbol_length();
    const Shape taps{config.antennas(), transmitters, divide_up(symbols * length, tap_stride),
                     config.settings().channel_taps};
    const Shape cells{transmitters, symbols, std::ssize(found.cells) / transmitters / symbols};
    return py::dict("packets"_a = packets, "passes"_a = found.passes,
                    "llr"_a = to_array(found.llr, shape_of_bits(frame.format)),
                    "sent"_a = to_array(found.sent, {transmitters, symbols, length}),
                    "taps"_a = to_array(found.taps, taps), "cells"_a = to_array(found.cells, cells),
                    "error_ratio"_a = found.error_ratio);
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

void bind_records(py::module_& module)
{
    py::class_<ReceivedPacket>(module, "Packet", "A packet that a frame's header announced.")
        .def_readonly("user", &ReceivedPacket::user, "Counted from 0.")
        .def_readonly("sequence", &ReceivedPacket::sequence,
                      "Counts the user's packets from 0, modulo 2^24.")
        .def_readonly("length", &ReceivedPacket::length, "In bytes, known even if it failed.")
        .def_readonly("more", &ReceivedPacket::more, "Whether the sender said that more follow.")
        .def_readonly("snr_db", &ReceivedPacket::snr_db,
                      "Received power over noise during its frame.")
        .def_readonly("cfo_hz", &ReceivedPacket::cfo_hz,
                      "The carrier offset, plus its frame's mean Doppler shift.")
        .def_readonly("rx_time", &ReceivedPacket::rx_time,
                      "(seconds, fraction) on the radio's clock, or None.")
        .def_property_readonly(
            "data",
            [](const ReceivedPacket& packet) {
                return packet.ok ? std::optional(to_python(packet.data)) : std::nullopt;
            },
            "The bytes, or None if the CRC failed.")
        .def(py::pickle(
            [](const ReceivedPacket& packet) {
                return py::make_tuple(packet.user, packet.sequence, packet.length, packet.more,
                                      packet.ok, packet.data, packet.snr_db, packet.cfo_hz,
                                      packet.rx_time);
            },
            [](const py::tuple& state) {
                ReceivedPacket packet;
                auto fields =
                    std::tie(packet.user, packet.sequence, packet.length, packet.more, packet.ok,
                             packet.data, packet.snr_db, packet.cfo_hz, packet.rx_time);
                fields = state.cast<std::tuple<int, int, int, bool, bool, Bytes, double, double,
                                               std::optional<RadioTime>>>();
                return packet;
            }))
        .def("__repr__", [](const ReceivedPacket& packet) {
            return text("<Packet ", packet.sequence, " of user ", packet.user, ": ", packet.length,
                        packet.ok ? " bytes>" : " bytes, failed>");
        });

    py::class_<FrameFormat>(module, "FrameFormat",
                            "A frame's header, and the sizes that follow from it.")
        .def_property_readonly(
            "header",
            [](const FrameFormat& format) { return to_python(format.header().to_bytes()); })
        .def_property_readonly("symbols", &FrameFormat::symbols, "The header's included.")
        .def_property_readonly("_header_share", &header_share)
        .def_property_readonly("_mean_code_rate", &mean_rate)
        .def_property_readonly(
            "code_rate", &highest_rate,
            "The rate of the longest packet, once parity has filled the last symbol.");

    py::class_<SynchronizedFrame>(module, "Frame", "A frame that the synchroniser found.")
        .def_readonly("format", &SynchronizedFrame::format, "What its header says.")
        .def_readonly("position", &SynchronizedFrame::position,
                      "Where the burst starts in the input, over the strongest path, in samples.")
        .def_readonly("cfo_hz", &SynchronizedFrame::cfo_hz,
                      "The carrier offset that was taken out.")
        .def_property_readonly(
            "damage",
            [](const SynchronizedFrame& frame) {
                auto shares = frame.damage;
                shares.resize(frame.format.symbols());
                return to_array(shares);
            },
            "(symbols,): the share of each symbol's signal that cleaning took out.")
        .def_property_readonly(
            "samples",
            [](const SynchronizedFrame& frame) {
                const int symbols = frame.format.symbols();
                return to_array(frame.samples, joined(axis_unless_one(frame.antennas),
                                                      {symbols, count_of(frame.samples) / symbols /
                                                                    frame.antennas}));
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
}

} // namespace

std::vector<Packet> to_packets(const py::object& data, const OneOrEach<bool>& more,
                               const FrameOptions& options)
{
    const bool each = py::isinstance<py::list>(data) || py::isinstance<py::tuple>(data);
    const py::tuple by_user = each ? py::tuple(data) : py::tuple(py::make_tuple(data));
    const std::vector<bool> flags = for_each_user("more", more, by_user.size());
    std::vector<Packet> packets;
    for (const py::handle packet : by_user) {
        packets.push_back(
            {to_bytes(packet), flags[packets.size()], {}, options.modulation, options.code_rate});
    }
    return packets;
}

void bind_frames(py::module_& module)
{
    bind_records(module);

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
        .def("counts", [](Guarded<Synchronizer>& self) {
            return self.use(std::mem_fn(&Synchronizer::counts));
        });

    py::class_<Guarded<Modem>>(
        module, "Modem",
        "Frames of one link, whole or stage by stage. `packets` is one bytes-like\n"
        "object, or a list of one for each user with None for a silent one.")
        .def(py::init<const LinkConfig&>(), "config"_a)
        .def("transmit", &transmit, "packets"_a, "sequence"_a = 0, "more"_a = false, py::kw_only(),
             "modulation"_a = py::none(), "code_rate"_a = py::none(),
             "One burst: encode, map, modulate and shape. The modulation and the code rate are\n"
             "the link's unless given; the header tells the receiver.")
        .def("encode", &encode, "packets"_a, "sequence"_a = 0, "more"_a = false, py::kw_only(),
             "modulation"_a = py::none(), "code_rate"_a = py::none(),
             "Returns the format, and the coded and scrambled bits: (users, b), or (b,) for RSMA.")
        .def("map", &map, "format"_a, "bits"_a,
             "Coded bits to cells (symbols, n), with header and pilots.")
        .def("shape", &shape, "symbols"_a, "Modulated symbols (symbols, prefix + n) to a burst.")
        .def(
            "receive",
            [](Guarded<Modem>& self, const SynchronizedFrame& frame) {
                return self.use([&](Modem& modem) { return receive(modem, frame); });
            },
            "frame"_a, "A frame's packets, through the iterative receiver.")
        .def(
            "receive_with_known_channel",
            [](Guarded<Modem>& self, const FrameFormat& format, const Array<Sample>& samples,
               const Array<Sample>& taps, float noise) {
                return self.use([&](Modem& modem) {
                    const FrameFormat own = modem.config.access().slot_bytes() > 0
                                                ? FrameFormat::for_slot(modem.config)
                                                : modem.own(format);
                    const Bytes body = modem.receiver().receive_with_known_channel(
                        own, items(samples), items(taps), noise);
                    modem.decided = own.decided(body);
                    return own.unpack(body);
                });
            },
            "format"_a, "samples"_a, "taps"_a, "noise"_a,
            "The same receiver given the truth: samples (symbols, prefix + n), their taps\n"
            "(symbols, prefix + n, config.channel_taps) and the noise variance.\nAn uplink has "
            "such taps for each user, and several antennas come before all else.")
        .def(
            "measure_ports",
            [](Guarded<Modem>& self, const SynchronizedFrame& frame) {
                const Modem& modem = self.fixed();
                check_size("the frame's antennas", frame.antennas, modem.config.antennas());
                const Samples gains =
                    measure_ports(modem.config, modem.own(frame.format), frame.samples);
                return gains.empty() ? std::nullopt : std::optional(to_array(gains));
            },
            "frame"_a,
            "This receiver's row of port_channel, over the noise's amplitude and up to a common\n"
            "phase; None if the frame has no sounding.")
        .def(
            "_receive_in_a_hurry",
            [](Guarded<Modem>& self, const SynchronizedFrame& frame) {
                return self.use([&](Modem& modem) {
                    return receive(modem, frame, nullptr, FrameReceiver::Pace::hurried);
                });
            },
            "frame"_a)
        .def("_examine", &examine, "frame"_a, "tap_stride"_a)
        .def("_decided",
             [](Guarded<Modem>& self) {
                 py::list users;
                 for (const Bytes& own : self.use([](Modem& modem) { return modem.decided; })) {
                     users.append(to_python(own));
                 }
                 return users;
             })
        .def("demap", &demap, "format"_a, "cells"_a, "variance"_a,
             "Equalised cells (symbols, n) and their variances to LLRs (users, b).")
        .def(
            "decode",
            [](Guarded<Modem>& self, const FrameFormat& format, const Array<float>& llr) {
                return self.use(
                    [&](Modem& modem) { return decode(modem, modem.own(format), items(llr)); });
            },
            "format"_a, "llr"_a, "LLRs (users, b) to packets.");
}

} // namespace gr::ngma::bindings

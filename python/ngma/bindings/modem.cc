// SPDX-License-Identifier: GPL-3.0-or-later
#include "module.h"
#include "packets.h"

#include "dsp/frame/burst_shaper.h"
#include "dsp/frame/sounding.h"
#include "dsp/sync/synchronizer.h"

namespace gr::ngma::bindings {
namespace {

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

py::tuple encode_frame(Guarded<Modem>& modem, const py::object& data,
                       const OneOrEach<int>& sequence, const OneOrEach<bool>& more,
                       const std::optional<std::string>& modulation,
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
    const py::tuple coded = encode_frame(modem, data, sequence, more, modulation, code_rate);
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
    const auto payload = examination != nullptr
                             ? receiver.examine(format, frame.readings, *examination)
                             : receiver.receive_payload(format, frame.readings, pace);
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

} // namespace

void bind_modem(py::module_& module)
{
    py::class_<Guarded<Modem>>(
        module, "Modem",
        "Frames of one link, whole or stage by stage. `packets` is one bytes-like\n"
        "object, or a list of one for each user with None for a silent one.")
        .def(py::init<const LinkConfig&>(), "config"_a)
        .def("transmit", &transmit, "packets"_a, "sequence"_a = 0, "more"_a = false, py::kw_only(),
             "modulation"_a = py::none(), "code_rate"_a = py::none(),
             "One burst: encode, map, modulate and shape. The modulation and the code rate are\n"
             "the link's unless given; the header tells the receiver.")
        .def("encode", &encode_frame, "packets"_a, "sequence"_a = 0, "more"_a = false,
             py::kw_only(), "modulation"_a = py::none(), "code_rate"_a = py::none(),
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
            "As receive, but given the true channel. It takes samples (symbols, prefix + n),\n"
            "their taps (symbols, prefix + n, config.channel_taps) and the noise variance.\n"
            "An uplink has such taps for each user, and several antennas come before all else.")
        .def(
            "measure_ports",
            [](Guarded<Modem>& self, const SynchronizedFrame& frame) {
                const Modem& modem = self.fixed();
                check_size("the frame's antennas", frame.antennas, modem.config.antennas());
                const Samples gains =
                    measure_ports(modem.config, modem.own(frame.format), frame.readings[0].samples);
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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"
#include "module.h"

#include "dsp/frame/burst_shaper.h"
#include "dsp/sync/synchronizer.h"

namespace gr::ngma::bindings {
namespace {

//! The redundancy version and the coded bits of each.
using Transmissions = std::vector<std::pair<int, int>>;

py::bytes to_python(std::span<const std::uint8_t> bytes)
{
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

struct BlockSender {
    explicit BlockSender(const LinkConfig& config) : codec(config), shaper(config) {}

    FrameFormat format_of(FrameHeader header, FrameHeader::TwoWay fields) const
    {
        header.two_way = std::move(fields);
        const auto format = FrameFormat::parse(codec.config(), header.to_bytes());
        if (!format) {
            refuse("the block, its modulation and its symbols make no frame of this link");
        }
        return *format;
    }

    // Chooses the redundancy version, and adds this transmission to the earlier ones.
    Samples send(const FrameHeader& header, FrameHeader::TwoWay fields, const Packet& block,
                 Transmissions& earlier)
    {
        if (const Section payload = format_of(header, fields).payload(); !block.data.empty()) {
            const int bits = payload.stream_bits[0] - payload.order.header.bits();
            fields.redundancy_version = freshest_version(payload.stream_bytes[0], bits,
                                                         header.choice.rate_numerator, earlier);
            earlier.emplace_back(fields.redundancy_version, bits);
        }
        const FrameFormat format = format_of(header, fields);
        const Waveform& waveform = *codec.config().waveform();
        Bits bits;
        Samples cells;
        Samples burst;
        codec.encode(format.payload(), format.pack({&block, 1}), bits);
        codec.map_frame(format, bits, cells);
        Samples symbols(static_cast<std::size_t>(format.symbols()) * waveform.symbol_length());
        waveform.modulate(cells, symbols);
        shaper.shape(symbols, burst);
        return burst;
    }

    FrameCodec codec;
    BurstShaper shaper;
};

py::tuple send(Guarded<BlockSender>& sender, std::string_view data, int sequence,
               std::string_view control, std::string_view modulation, double first_rate,
               int symbols, Transmissions earlier)
{
    check_size("control", control.size(), FrameHeader::TwoWay::control_bytes);
    const FrameChoice choice{
        choose("modulation", modulation, modulation_names),
        FrameChoice::numerator_of(checked("first_rate", first_rate, min_code_rate, max_code_rate))};
    const FrameHeader::Entry entry{
        checked("the block's bytes", count_of(data), 0, more_flag - 1), false,
        checked("sequence", sequence, 0, FrameHeader::sequence_modulus - 1)};
    const FrameHeader::TwoWay fields{
        checked("symbols", symbols, 1, FrameHeader::TwoWay::max_symbols), 0,
        Bytes(control.begin(), control.end())};
    const Packet block{Bytes(data.begin(), data.end())};
    const Samples burst = sender.use([&](BlockSender& kernel) {
        return kernel.send({choice, {{entry}}, true}, fields, block, earlier);
    });
    return py::make_tuple(to_array(burst), earlier);
}

py::tuple receive_block(Guarded<FrameReceiver>& receiver, const SynchronizedFrame& frame,
                        SoftBits& soft)
{
    std::vector<ReceivedPacket> blocks;
    Measurement measured;
    double share = 0;
    receiver.use([&](FrameReceiver& kernel) {
        const auto payload = kernel.receive_block(frame.format, frame.readings, soft);
        blocks = frame.format.unpack(payload.body);
        measured = payload.measured[0];
        if (!blocks.empty() && !blocks[0].ok) {
            share = soft.information_share(frame.format.payload().stream_bytes[0]);
        }
    });
    const bool is_ok = !blocks.empty() && blocks[0].ok;
    return py::make_tuple(is_ok ? std::optional(to_python(blocks[0].data)) : std::nullopt, share,
                          measured.snr_db, measured.cfo_hz);
}

py::tuple fields_of(const SynchronizedFrame& frame)
{
    const FrameHeader& header = frame.format.header();
    const auto fields = header.two_way.value_or(FrameHeader::TwoWay());
    return py::make_tuple(header.users[0].sequence, to_python(fields.control),
                          header.users[0].length);
}

} // namespace

void bind_two_way(py::module_& module)
{
    py::class_<SoftBits>(module, "SoftBits", "What has been heard of a block so far.")
        .def(py::init());

    py::class_<Guarded<BlockSender>>(module, "BlockSender", "Makes a station's bursts.")
        .def(py::init<const LinkConfig&>(), "config"_a)
        .def_property_readonly(
            "header_cells",
            [](const Guarded<BlockSender>& self) {
                return header_section(self.fixed().codec.config()).order.header.cells;
            })
        .def("send", &send, "block"_a, "sequence"_a, "control"_a, "modulation"_a, "first_rate"_a,
             "symbols"_a, "earlier"_a, "The burst, and the transmissions with this one.");

    py::class_<Guarded<FrameReceiver>>(module, "BlockDecoder", "Decodes a station's frames.")
        .def(py::init<const LinkConfig&>(), "config"_a)
        .def_static("fields_of", &fields_of, "frame"_a,
                    "Its sequence number, its control bytes and the size of its block.")
        .def("receive", &receive_block, "frame"_a, "soft"_a,
             "The block or None, the share of its information that has come, SNR and offset.");
}

} // namespace gr::ngma::bindings

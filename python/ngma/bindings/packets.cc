// SPDX-License-Identifier: GPL-3.0-or-later
#include "packets.h"
#include "module.h"

namespace gr::ngma::bindings {
namespace {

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

} // namespace

py::bytes to_python(const Bytes& bytes)
{
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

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

void bind_packets(py::module_& module)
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
        .def_readonly("_seal", &ReceivedPacket::seal)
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
}

} // namespace gr::ngma::bindings

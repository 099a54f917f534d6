// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

#include <gnuradio/ngma/packet.h>

#include <variant>

namespace gr::ngma::bindings {

template <typename T>
using OneOrEach = std::variant<T, std::vector<T>>;

//! What a frame has in place of the link's.
struct FrameOptions {
    std::optional<std::string> modulation;
    std::optional<double> code_rate;
};

//! \param data one bytes-like object, or a list of one for each user with None for silence
std::vector<Packet> to_packets(const py::object& data, const OneOrEach<bool>& more,
                               const FrameOptions& options);

} // namespace gr::ngma::bindings

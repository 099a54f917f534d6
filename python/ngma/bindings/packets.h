// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

#include <gnuradio/ngma/packet.h>

#include <variant>

namespace gr::ngma::bindings {

template <typename T>
using OneOrEach = std::variant<T, std::vector<T>>;

template <typename T>
std::vector<T> for_each_user(std::string_view name, const OneOrEach<T>& value, std::size_t users)
{
    if (const T* one = std::get_if<T>(&value)) {
        return std::vector<T>(users, *one);
    }
    check_size(name, std::get<1>(value).size(), users);
    return std::get<1>(value);
}

py::bytes to_python(const Bytes& bytes);

//! What a frame has in place of the link's.
struct FrameOptions {
    std::optional<std::string> modulation;
    std::optional<double> code_rate;
};

//! \param data one bytes-like object, or a list of one for each user with None for silence
std::vector<Packet> to_packets(const py::object& data, const OneOrEach<bool>& more,
                               const FrameOptions& options);

} // namespace gr::ngma::bindings

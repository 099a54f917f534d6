// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

#include <gnuradio/ngma/channel_settings.h>

// Keyword arguments to settings and back.
namespace gr::ngma::bindings {

//! Numbers may be written as people write them: "3.84M", "1/2", or 256.0 for a whole one.
template <typename T>
T setting_as(std::string_view name, py::handle value, std::string_view allowed)
{
    auto plain = py::reinterpret_borrow<py::object>(value);
    if constexpr (std::is_arithmetic_v<T>) {
        plain = py::module_::import("gnuradio.ngma.support._spelling")
                    .attr(std::is_integral_v<T> ? "whole_number" : "number")(value);
    }
    py::detail::make_caster<T> caster;
    if (plain.is_none() || !caster.load(plain, true)) {
        refuse(name, " is ", std::string(py::repr(value)), "; it must be ", allowed);
    }
    return py::detail::cast_op<T>(caster);
}

//! Returns a function that makes the changes, and that needs no Python.
//! \param sample_rate for a recording of interference, unless it is in `changes`
std::function<void(ChannelSettings&)> channel_changes(const py::dict& changes, double sample_rate);

//! \param link gives the sample rate, oversampling and signal power, unless they are in `changes`
ChannelSettings make_channel_settings(const std::string& model, const LinkConfig* link,
                                      const py::dict& changes);

void warn_of_idle_settings(const ChannelSettings& settings);

py::dict to_dict(ChannelSettings settings);

} // namespace gr::ngma::bindings

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arrays.h"

#include <gnuradio/ngma/channel_settings.h>

// Keyword arguments to settings and back.
namespace gr::ngma::bindings {

template <typename T>
T setting_as(std::string_view name, py::handle value, std::string_view allowed)
{
    py::detail::make_caster<T> caster;
    if (value.is_none() || !caster.load(value, true)) {
        refuse(name, " is ", std::string(py::repr(value)), "; it must be ", allowed);
    }
    return py::detail::cast_op<T>(caster);
}

//! Returns a function that makes the changes, and that needs no Python.
std::function<void(ChannelSettings&)> channel_changes(const py::dict& changes);

//! \param link gives the sample rate, oversampling and signal power, unless they are in `changes`
ChannelSettings make_channel_settings(const std::string& model, const LinkConfig* link,
                                      const py::dict& changes);

py::dict to_dict(ChannelSettings settings);

} // namespace gr::ngma::bindings

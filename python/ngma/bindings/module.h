// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_code.h"

#include <pybind11/pybind11.h>

namespace gr::ngma::bindings {

//! Warns of a code that cannot be decoded.
LdpcCode checked_code(int k, int n, int graph);

void bind_constants(pybind11::module_& module);
void bind_waveforms(pybind11::module_& module);
void bind_coding(pybind11::module_& module);
void bind_scma(pybind11::module_& module);
void bind_link_config(pybind11::module_& module);
void bind_rsma(pybind11::module_& module);
void bind_channel(pybind11::module_& module);
void bind_equalisation(pybind11::module_& module);
void bind_detection(pybind11::module_& module);
void bind_cooperation(pybind11::module_& module);
void bind_packets(pybind11::module_& module);
void bind_frames(pybind11::module_& module);
void bind_modem(pybind11::module_& module);
void bind_two_way(pybind11::module_& module);

} // namespace gr::ngma::bindings

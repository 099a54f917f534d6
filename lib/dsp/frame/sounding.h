// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/format.h"

// A sounding is one symbol after a frame's payload, without precoders. Every port sends the same
// sequence of flat spectrum, each turned by a further share of the symbol, so that one circular
// correlation shows all ports' taps at the same instant.
namespace gr::ngma {

//! One port's cells. All ports together have unit power.
void map_sounding(const Waveform& waveform, int port, int ports, std::span<Sample> cells);

//! The ports' gains over the noise's amplitude, up to a common phase; none without a sounding.
//! Precoders are the same at all frequencies, so this is the row that best stands for all taps.
//! \param samples the whole frame's, [antenna][symbol][sample]
Samples measure_ports(const LinkConfig& config, const FrameFormat& format,
                      std::span<const Sample> samples);

} // namespace gr::ngma

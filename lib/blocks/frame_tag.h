// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/format.h"
#include "dsp/receive/reading.h"

#include <gnuradio/tags.h>
#include <pmt/pmt.h>

namespace gr::ngma {

//! The key of the tag on a frame's first item. Its value is a dictionary that holds the frame's
//! header, from which each stage knows how many items follow.
const pmt::pmt_t& frame_key();

pmt::pmt_t describe_frame(const FrameFormat& format);

//! Nothing if the value is not such a dictionary, or the header does not suit the link.
std::optional<FrameFormat> format_in(const pmt::pmt_t& description, const LinkConfig& config);

//! "snr_db" and "cfo_hz": numbers, or vectors of one for each of several transmitters.
pmt::pmt_t with_measurements(const pmt::pmt_t& description, std::span<const Measurement> measured);
std::vector<Measurement> measurements_in(const pmt::pmt_t& description);

//! "weights": a steered transmitter's, for this link's port. None if there are none that fit.
Samples weights_in(const pmt::pmt_t& description, const LinkConfig& config);

//! Adds a frame's "cfo_hz" and "damage", and its "second_reading" if it has one.
pmt::pmt_t with_readings(const pmt::pmt_t& description, std::span<const Reading> readings);
//! The readings of a frame with these samples. An entry that does not fit them is left out.
std::vector<Reading> readings_in(const pmt::pmt_t& description, const FrameFormat& format,
                                 Samples samples);

//! A dictionary's entry, or PMT_NIL if it has none or is no dictionary.
pmt::pmt_t entry_in(const pmt::pmt_t& dictionary, const char* key);

std::optional<double> number_of(const pmt::pmt_t& value);

pmt::pmt_t with_entry(const pmt::pmt_t& dictionary, const char* key, const pmt::pmt_t& value);

//! Keeps one of each set of equal tags. Frame tags with one header are equal, and are merged.
void drop_repeats(std::vector<gr::tag_t>& tags);

} // namespace gr::ngma

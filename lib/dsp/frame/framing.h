// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/section.h"

#include <gnuradio/ngma/link_config.h>

// What all frames of a link have in common.
namespace gr::ngma {

inline constexpr int max_frame_samples = 1 << 20;

//! Whether its headers share the payload's symbols, and may announce several packets of each user.
bool has_lean_frames(const LinkConfig& config);

//! Whether those frames are a two-way link's, which only a station makes.
bool is_two_way(const LinkConfig& config);

int link_id(const LinkConfig& config);

//! The most bytes of each user that a transmitter puts into one lean frame.
int frame_bytes(const LinkConfig& config);

//! The header's bytes that are the access scheme's own.
int field_bytes(const LinkConfig& config);
int header_version(const LinkConfig& config);

//! It has no symbols where frames are slots. A lean one is those bits of the payload that its
//! `order` names, as a signal that can be read without knowing the payload's.
Section header_section(const LinkConfig& config);
int header_bytes(const LinkConfig& config);

} // namespace gr::ngma

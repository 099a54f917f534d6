// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/access.h"

namespace gr::ngma {

//! One transmitter sends the sum of all users' codewords.
std::shared_ptr<const Access> make_scma_downlink(const LinkSettings& settings);

//! Each user has a transmitter and a pilot of its own. All send at once, in slots of one size.
std::shared_ptr<const Access> make_scma_uplink(const LinkSettings& settings);

void set_uplink_defaults(LinkSettings& settings);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/scheme.h"

namespace gr::ngma {

//! One transmitter sends the sum of all users' codewords.
Scheme scma_downlink_scheme();

//! Each user has a transmitter and a pilot of its own. All send at once, in slots of one size.
Scheme scma_uplink_scheme();

} // namespace gr::ngma

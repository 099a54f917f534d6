// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/scheme.h"

namespace gr::ngma {

//! Two ports of one radio, which each send a stream of QAM on all data cells. A receiver tells them
//! apart by its antennas. Each stream has packets of its own, and so counts as a user.
Scheme two_stream_scheme();

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/access.h"

namespace gr::ngma {

//! Two ports of one radio, which each send a stream of QAM on all data cells. A receiver tells them
//! apart by its antennas. Each stream has packets of its own, and so counts as a user.
std::shared_ptr<const Access> make_two_streams(const LinkSettings& settings);
void set_two_stream_defaults(LinkSettings& settings);

} // namespace gr::ngma

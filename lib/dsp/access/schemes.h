// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/access.h"

namespace gr::ngma {

//! The access scheme that valid settings name, with its waveform and pilots.
std::shared_ptr<const Access> make_access(const LinkSettings& settings);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/scheme.h"

namespace gr::ngma {

const std::vector<Scheme>& access_schemes();

//! The access scheme that valid settings name, with its waveform and pilots.
std::shared_ptr<const Access> make_access(const LinkSettings& settings);

} // namespace gr::ngma

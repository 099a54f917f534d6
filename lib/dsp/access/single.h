// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/access.h"

namespace gr::ngma {

//! One user, with QAM on every data cell.
std::shared_ptr<const Access> make_single(const LinkSettings& settings);

} // namespace gr::ngma

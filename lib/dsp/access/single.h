// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/scheme.h"

namespace gr::ngma {

//! One user, with QAM on every data cell.
Scheme single_scheme();

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <utility>

namespace gr::ngma {

//! A time on a radio's clock as UHD gives it: whole seconds, and a fraction from 0 to below 1.
using RadioTime = std::pair<std::uint64_t, double>;

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

namespace gr::ngma {

using Sample = std::complex<float>;
using Samples = std::vector<Sample>;
using Bytes = std::vector<std::uint8_t>;

//! Unpacked bits, one per byte. Only the lowest bit of each byte counts.
using Bits = std::vector<std::uint8_t>;

} // namespace gr::ngma

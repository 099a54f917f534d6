// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <gnuradio/types.h>

#include <span>
#include <vector>

namespace gr::ngma {

inline constexpr int float_size = sizeof(float);
inline constexpr int sample_size = sizeof(Sample);

//! The item sizes of this many ports of samples.
inline std::vector<int> sample_ports(double count)
{
    return std::vector<int>(static_cast<std::size_t>(count), sample_size);
}

//! The first `count` samples of each input.
inline std::vector<std::span<const Sample>> samples_in(const gr_vector_const_void_star& inputs,
                                                       std::size_t count)
{
    std::vector<std::span<const Sample>> spans;
    spans.reserve(inputs.size());
    for (const void* input : inputs) {
        spans.emplace_back(static_cast<const Sample*>(input), count);
    }
    return spans;
}

} // namespace gr::ngma

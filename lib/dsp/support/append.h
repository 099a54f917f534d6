// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <algorithm>

namespace gr::ngma {

//! A vector's insert() would construct complex numbers one by one, which is several times slower.
inline void append_samples(Samples& to, std::span<const Sample> samples)
{
    to.resize(to.size() + samples.size());
    std::copy_n(samples.data(), samples.size(), std::span(to).last(samples.size()).data());
}

} // namespace gr::ngma

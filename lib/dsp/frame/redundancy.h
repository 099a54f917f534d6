// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_code.h"

#include <optional>

namespace gr::ngma {

//! Which bits of a stream's codewords a frame of a two-way link carries.
struct Redundancy {
    int version = 0;
    //! Of the first transmission, times 240. It settles the base graph for all.
    int rate_numerator = 0;
};

//! What the transmissions of a stream so far say of each of its codewords.
struct SoftBits {
    std::vector<std::vector<float>> words;

    //! Their mutual information with the coded bits, over the bits that are wanted.
    double information_share(int bytes) const;
};

//! A stream is split into the fewest blocks of nearly equal size.
int blocks_for(int bytes);

//! The code of one block, of a stream of so many bytes in so many bits.
LdpcCode block_code(int bytes, int bits, int block, const std::optional<Redundancy>& redundancy,
                    std::size_t known_word_bits = 0);

//! The version that repeats the least of earlier transmissions, each given by its version and bits.
int freshest_version(int bytes, int bits, int rate_numerator,
                     std::span<const std::pair<int, int>> earlier);

} // namespace gr::ngma

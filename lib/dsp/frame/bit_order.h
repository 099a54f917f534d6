// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <compare>
#include <vector>

namespace gr::ngma {

//! Where a lean frame's header lies: in each stream, on the first bits of some cells that are
//! evenly spread over its first symbols. In QAM those bits are the signs. A "cell" is a QAM point,
//! or an SCMA codeword.
struct HeaderPlace {
    int cells = 0;
    int span = 0; //!< The cells of those symbols.
    int cell_bits = 0;

    int bits() const { return cells * cell_bits; }

    //! Where a stream has its i-th bit of the header, if its cells have `width` bits.
    int position(int i, int width) const;

    auto operator<=>(const HeaderPlace&) const = default;
};

//! How a stream's coded bits are placed among those that are sent.
struct BitOrder {
    int cell_bits = 0; //!< 0 if all bits count as equally reliable.
    HeaderPlace header{};

    //! For each coded bit, block after block, where it is sent.
    std::vector<int> positions(int sent_bits, int blocks) const;

    auto operator<=>(const BitOrder&) const = default;
};

} // namespace gr::ngma

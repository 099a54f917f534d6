// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/signal.h"
#include "dsp/frame/bit_order.h"
#include "dsp/frame/redundancy.h"
#include "dsp/support/window.h"

namespace gr::ngma {

//! Consecutive symbols that carry separately coded streams: the header, or the payload.
struct Section {
    int first_symbol = 0;
    int symbols = 0;
    int first_scrambler = 0;
    std::vector<int> stream_bits;  //!< Coded.
    std::vector<int> stream_bytes; //!< With the CRC; 0 for a silent user.
    std::shared_ptr<const Signal> signal;
    BitOrder order{};
    std::optional<Redundancy> redundancy{};

    //! The fewest symbols that carry the messages at this rate or less. Parity fills them.
    static Section holding(std::shared_ptr<const Signal> signal, std::vector<int> message_bytes,
                           int rate_numerator, const HeaderPlace& header = {});

    //! Makes it this long, whatever its bytes.
    void resize(int new_symbols);

    int streams() const { return static_cast<int>(stream_bytes.size()); }
    int total_bits() const;
    int total_bytes() const;
    Window window() const { return {first_symbol, symbols}; }
    int end_symbol() const { return first_symbol + symbols; }

    //! Calls visit(i, position) for each coded bit of a lean header, with its place among the bits.
    template <typename Visit>
    void for_header_bits(Visit visit) const
    {
        const int each = order.header.bits();
        for (int i = 0; i < streams() * each; ++i) {
            visit(i, i / each * stream_bits[0] + order.header.position(i % each, order.cell_bits));
        }
    }

    //! A stream's part of the section's bits or LLRs.
    template <typename T>
    std::span<T> bits_of(std::span<T> all, int stream) const
    {
        return nth_of_sizes(all, stream_bits, stream);
    }
};

} // namespace gr::ngma

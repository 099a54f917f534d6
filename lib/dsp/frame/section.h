// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/signal.h"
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

    //! The fewest symbols that carry the messages at this rate or less. Parity fills them.
    static Section holding(std::shared_ptr<const Signal> signal, std::vector<int> message_bytes,
                           int rate_numerator);

    int streams() const { return static_cast<int>(stream_bytes.size()); }
    int total_bits() const;
    int total_bytes() const;
    Window window() const { return {first_symbol, symbols}; }
    int end_symbol() const { return first_symbol + symbols; }

    //! A stream's part of the section's bits or LLRs.
    template <typename T>
    std::span<T> bits_of(std::span<T> all, int stream) const
    {
        return nth_of_sizes(all, stream_bits, stream);
    }
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/rsma/rate_split.h"
#include "dsp/support/window.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! Consecutive symbols that carry separately coded streams: the header, or one for each user.
//! RSMA has its common stream before the users' private ones.
struct Section {
    int first_symbol = 0;
    int symbols = 0;
    int modulation = 0; //!< As in FrameHeader.
    int first_scrambler = 0;
    std::vector<int> stream_bits;  //!< Coded.
    std::vector<int> stream_bytes; //!< With the CRC; 0 for a silent user.
    std::optional<RateSplit> split;

    //! The fewest symbols that carry the streams at these rates or less. Parity fills them.
    //! \param rate_numerators over FrameHeader::rate_denominator
    static Section holding(std::vector<int> stream_bytes, std::span<const int> bits_per_symbol,
                           std::span<const int> rate_numerators);

    bool is_header() const { return first_scrambler == 0; }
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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/section.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

Section Section::holding(std::shared_ptr<const Signal> signal, std::vector<int> message_bytes,
                         int rate_numerator, const HeaderPlace& header)
{
    std::vector<int> stream_bytes = signal->stream_bytes(std::move(message_bytes));
    const std::vector<int> bits_per_symbol = signal->stream_bits();
    const std::vector<int> rate_numerators = signal->rate_numerators(rate_numerator);
    Section section;
    if (header.cells > 0) {
        section.order = {signal->cell_map().bits() / signal->cell_map().groups(), header};
        section.symbols = header.span / signal->cell_map().groups();
    }
    for (std::size_t i = 0; i < stream_bytes.size(); ++i) {
        const int coded =
            divide_up(8 * stream_bytes[i] * FrameChoice::rate_denominator, rate_numerators[i]);
        section.symbols =
            std::max(section.symbols, divide_up(coded + header.bits(), bits_per_symbol[i]));
    }
    section.stream_bytes = std::move(stream_bytes);
    section.signal = std::move(signal);
    section.resize(section.symbols);
    return section;
}

void Section::resize(int new_symbols)
{
    // Such a frame is refused for its length; the product only must not overflow first.
    constexpr std::int64_t most_bits = 1 << 24;
    symbols = new_symbols;
    stream_bits = signal->stream_bits();
    for (int& bits : stream_bits) {
        bits = static_cast<int>(std::min(std::int64_t{bits} * symbols, most_bits));
    }
}

int Section::total_bits() const { return std::reduce(stream_bits.begin(), stream_bits.end()); }

int Section::total_bytes() const { return std::reduce(stream_bytes.begin(), stream_bytes.end()); }

} // namespace gr::ngma

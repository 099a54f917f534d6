// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/section_decoder.h"

#include "dsp/support/soft_bits.h"

#include <algorithm>

namespace gr::ngma {

void SectionDecoder::start(const Section& section, std::span<const std::uint8_t> header_bits)
{
    d_section = section;
    d_bytes.assign(section.total_bytes(), 0);
    d_posterior.assign(section.total_bits(), 0.0F);
    d_converged.assign(section.streams(), false);
    d_converged_blocks.assign(section.streams(), {});
    section.for_header_bits([&](int i, int position) {
        d_posterior[position] = header_bits[i] != 0 ? -decoded_llr : decoded_llr;
    });
}

bool SectionDecoder::decode(const Detector& detector)
{
    for (int stream = 0; stream < d_section.streams(); ++stream) {
        const auto llr = d_section.bits_of(detector.llr(), stream);
        const auto posterior = d_section.bits_of(std::span(d_posterior), stream);
        const Detector::Turn turn = detector.turn_of(stream);
        if (turn == Detector::Turn::later) {
            std::ranges::copy(llr, posterior.begin());
        } else if (!d_converged[stream]) {
            d_converged[stream] =
                turn == Detector::Turn::never ||
                d_code.decode(d_section.first_scrambler + stream, llr,
                              nth_of_sizes(std::span(d_bytes), d_section.stream_bytes, stream),
                              posterior, d_section.order, d_section.redundancy, d_soft_bits,
                              &d_converged_blocks[stream]);
        }
    }
    return has_all_converged();
}

void SectionDecoder::keep_llr()
{
    if (d_section.redundancy) {
        d_code.keep_llr(d_section.stream_bytes[0], *d_section.redundancy, d_soft_bits);
    }
}

void SectionDecoder::give_up(int stream)
{
    std::ranges::fill(d_section.bits_of(std::span(d_posterior), stream), decoded_llr);
    d_converged[stream] = true;
}

bool SectionDecoder::has_all_converged() const
{
    return std::ranges::find(d_converged, false) == d_converged.end();
}

bool SectionDecoder::has_any_converged() const
{
    return std::ranges::find(d_converged, true) != d_converged.end();
}

} // namespace gr::ngma

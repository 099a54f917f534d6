// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/section.h"
#include "dsp/frame/stream_code.h"
#include "dsp/receive/decoder.h"

namespace gr::ngma {

//! Picks a lean header's bits from among the payload's, and decodes them. It tries once, since it
//! has nothing to tell a detector of the other bits.
class LeanHeaderDecoder final : public Decoder
{
public:
    LeanHeaderDecoder(Section section, int bytes, int ldpc_iterations, int link_id)
        : d_section(std::move(section)),
          d_code(ldpc_iterations, link_id),
          d_bytes(bytes),
          d_llr(static_cast<std::size_t>(d_section.streams()) * d_section.order.header.bits()),
          d_posterior(d_llr.size())
    {
    }

    bool decode(const Detector& detector) override
    {
        d_section.for_header_bits(
            [&](int i, int position) { d_llr[i] = detector.llr()[position]; });
        d_code.decode(0, d_llr, d_bytes, d_posterior);
        return true;
    }
    std::span<const float> posterior() const override { return {}; }

    const Bytes& bytes() const { return d_bytes; }

private:
    Section d_section;
    StreamCode d_code;
    Bytes d_bytes;
    std::vector<float> d_llr;
    std::vector<float> d_posterior;
};

} // namespace gr::ngma

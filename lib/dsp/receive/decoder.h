// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

namespace gr::ngma {

//! The loop's last step: what the code makes of the detector's LLRs.
class Decoder
{
public:
    Decoder() = default;
    virtual ~Decoder() = default;
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;

    //! Returns whether there is nothing left to learn.
    virtual bool decode(const Detector& detector) = 0;

    //! The LLRs after decoding, laid out as the detector's.
    virtual std::span<const float> posterior() const = 0;
    //! If not, the posterior is only what the detector said.
    virtual bool has_code() const { return true; }

    //! For a stream that is not heard: it is not decoded, and counts as known.
    virtual void give_up(int /*stream*/) {}
};

} // namespace gr::ngma

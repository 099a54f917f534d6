// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

namespace gr::ngma {

//! What a transmitter chooses for one frame. The header carries it.
struct FrameChoice {
    static constexpr int codebook_modulation = 5; //!< Lower values index modulation_names.
    static constexpr int rate_denominator = 240;

    int modulation = 0;
    int rate_numerator = 0;
    Bytes fields{}; //!< The access scheme's own.

    static int numerator_of(double rate)
    {
        return static_cast<int>(std::lround(rate * rate_denominator));
    }

    bool operator==(const FrameChoice&) const = default;
};

//! How a frame's messages become streams, which are coded apart, and how their bits become cells.
//! By default each user's message is one stream. A signal is immutable, so threads may share it.
//!
//! Bytes, bits and LLRs lie stream after stream. Cells are whole symbols, with their pilots.
class Signal
{
public:
    Signal() = default;
    virtual ~Signal() = default;
    Signal(const Signal&) = delete;
    Signal& operator=(const Signal&) = delete;

    //! Whose cells map() writes.
    virtual const Waveform& waveform() const = 0;

    //! Each stream's coded bits in one symbol.
    virtual std::vector<int> stream_bits() const = 0;
    virtual std::vector<int> stream_bytes(std::vector<int> message_bytes) const
    {
        return message_bytes;
    }
    //! Each stream's code rate, given the header's.
    virtual std::vector<int> rate_numerators(int chosen) const
    {
        return std::vector(stream_bits().size(), chosen);
    }

    // Between the users' messages, of these sizes, and the streams' bytes.
    virtual Bytes to_streams(Bytes messages, std::span<const int> /*sizes*/) const
    {
        return messages;
    }
    virtual Bytes to_messages(Bytes streams, std::span<const int> /*sizes*/) const
    {
        return streams;
    }

    virtual bool is_sent_by(int /*stream*/, int /*transmitter*/) const { return true; }
    //! Whether this link's receiver can have the user's message at all.
    virtual bool reaches(int /*user*/) const { return true; }

    //! How many ports a last symbol after the payload sounds, or 0 if there is none.
    virtual int sounded_ports() const { return 0; }
    //! The same signal with another weight for each stream. Null if it has none.
    virtual std::shared_ptr<const Signal> weighted(std::span<const Sample> /*weights*/) const
    {
        return nullptr;
    }

    virtual void map(int transmitter, std::span<const std::uint8_t> bits,
                     std::span<Sample> cells) const = 0;

    //! The cells' means, given the LLRs. Returns the data cells' mean variance about them.
    //! \param gains the detector's stream_gains()
    virtual float soft_map(int transmitter, std::span<const float> llr,
                           std::span<const Sample> gains, std::span<Sample> cells) const = 0;

    //! Whether each symbol's cells follow from its own bits, so that the first can be mapped alone.
    virtual bool maps_symbols_apart() const { return false; }

    //! Whether a fit to the pilots alone takes some of this data for noise.
    virtual bool passes_for_noise() const { return false; }

    virtual std::unique_ptr<Detector> detector() const = 0;

    //! For stages that read the data cell by cell. Refuses a signal that cannot be read so.
    virtual const SignalMap& cell_map() const = 0;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

namespace gr::ngma {

//! What one transmitter is thought to have sent.
struct Sent {
    Samples samples;              //!< The means, [symbol][sample], with pilots and prefixes.
    std::vector<float> variances; //!< For each symbol, the data cells' variance about them.
};

//! Scales each antenna's samples and taps, symbol by symbol, so that all have the noise of the one
//! that hears best. Detectors then need no weights. The three are laid out as in a Reception.
void balance_antennas(std::span<Sample> samples, std::span<Taps> taps, std::span<float> noise);

//! Where the loop gets samples and their channel from, window by window.
class ChannelSource
{
public:
    ChannelSource() = default;
    virtual ~ChannelSource() = default;
    ChannelSource(const ChannelSource&) = delete;
    ChannelSource& operator=(const ChannelSource&) = delete;

    virtual std::span<const Window> windows() const = 0;

    virtual void fit_pilots(std::size_t /*window*/) {}
    virtual bool can_refit() const { return false; }

    //! Whether the estimate is already as good as the detector can use.
    virtual bool is_good_enough() const { return false; }
    //! \param sent for each transmitter
    virtual void refit(std::size_t /*window*/, std::span<const Sent> /*sent*/) {}

    //! The window's symbols from `first_symbol` on, counted from there. It lasts until the next
    //! call.
    virtual Reception reception(std::size_t window, int first_symbol) = 0;

    //! Whether this transmitter shows in any window.
    virtual bool hears(int /*transmitter*/) const { return true; }
};

} // namespace gr::ngma

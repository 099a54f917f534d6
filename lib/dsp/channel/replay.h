// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/tap_source.h"

namespace gr::ngma {

//! A measured response, played forwards and then backwards, so that it never jumps.
//! Each of its taps is a path at that tap's delay, which suits any sample rate.
class Replay final : public TapSource
{
public:
    explicit Replay(const ChannelSettings& settings);

    Extent extent() const override { return d_extent; }
    double max_frequency() const override;
    void taps_at(double time, std::span<Sample> taps) const override;

private:
    std::shared_ptr<const MeasuredResponse> d_response;
    int d_snapshots;
    Extent d_extent{};
    DelayLines d_lines;
};

} // namespace gr::ngma

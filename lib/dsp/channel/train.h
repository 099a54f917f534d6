// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/tap_source.h"

#include <array>

namespace gr::ngma {

bool is_train(const ChannelSettings& settings);

//! A train on a straight track, beside evenly spaced masts that all send the same signal. It starts
//! midway between two. It hears a direct ray from the nearest mast or from the nearest four, like
//! the high-speed train scenarios of 3GPP TS 38.101-4, annex B.3.
class Train final : public TapSource
{
public:
    explicit Train(const ChannelSettings& settings);

    Extent extent() const override { return d_extent; }
    double max_frequency() const override { return d_extent.doppler_hz / sample_rate(); }
    void taps_at(double time, std::span<Sample> taps) const override;

private:
    static constexpr int most_masts = 4;

    //! A ray's delay filter. It is dear to make, and the delay creeps.
    struct Line {
        double centre = -1;
        DelayLines filter;
    };

    int d_masts;
    double d_speed_m_s;
    double d_spacing_m;
    double d_distance_m;
    Extent d_extent;
    mutable std::array<Line, most_masts> d_lines;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/tap_source.h"

namespace gr::ngma {

//! Paths at fixed delays. Each is one ray, or a sum of rays that fades.
class Fading final : public TapSource
{
public:
    explicit Fading(const ChannelSettings& settings);

    Extent extent() const override { return d_extent; }
    double max_frequency() const override;
    void taps_at(double time, std::span<Sample> taps) const override;

    void advance(double time) override;
    void continue_from(const TapSource& earlier) override;

    // These evaluate no sine.
    void start_stepping(double step) override;
    void next_taps(std::span<Sample> taps) override;

private:
    struct Ray {
        std::complex<double> start;
        double frequency;
    };

    void sum_rays(std::span<const std::complex<double>> rays, std::span<Sample> taps) const;

    Extent d_extent{INFINITY, 0, 0};
    std::vector<Ray> d_rays;
    std::vector<std::size_t> d_first_rays{0}; // Of each path, and then their number.
    DelayLines d_lines;
    std::vector<std::complex<double>> d_stepped;
    std::vector<std::complex<double>> d_steps;
};

} // namespace gr::ngma

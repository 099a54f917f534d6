// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/channel_settings.h>

namespace gr::ngma {

//! The taps of a multipath channel as they change with time. Each path is a sum of rays, spread
//! over neighbouring taps by a fractional delay.
class Fading
{
public:
    static constexpr int max_delay_samples = 4096;

    explicit Fading(const ChannelSettings& settings);

    //! Takes over the phases that `earlier` has at `time`, which becomes time 0 here.
    void continue_from(const Fading& earlier, double time);

    //! Delays, in samples, of the taps that are not always zero.
    const std::vector<int>& delays() const { return d_delays; }

    //! The largest Doppler shift, in cycles per sample.
    double max_frequency() const;

    //! The taps at delays(), at any time in samples.
    void taps_at(double time, std::span<Sample> taps) const;

    //! Makes next_taps() yield the taps at 0, step, 2 step, ... without evaluating a sine.
    void start_stepping(double step);
    void next_taps(std::span<Sample> taps);

private:
    struct Ray {
        std::complex<double> start;
        double frequency;
    };
    struct Spread {
        std::size_t first_ray;
        std::size_t end_ray;
        std::size_t first_tap;
        std::vector<float> weights;
    };

    void collect_delays();
    void sum_rays(std::span<const std::complex<double>> rays, std::span<Sample> taps) const;

    std::vector<Ray> d_rays;
    std::vector<Spread> d_paths;
    std::vector<int> d_delays;
    std::vector<std::complex<double>> d_stepped;
    std::vector<std::complex<double>> d_steps;
};

} // namespace gr::ngma

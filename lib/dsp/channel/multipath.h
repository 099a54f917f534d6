// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/tap_source.h"

#include <array>

namespace gr::ngma {

//! Filters a stream through fading taps. The taps are exact at the start, middle and end of
//! each short run of samples, and follow a parabola between.
class Multipath
{
public:
    explicit Multipath(const ChannelSettings& settings);

    //! Goes on with other taps. With `same_rays`, each ray keeps its phase.
    void configure(const ChannelSettings& settings, bool same_rays);
    //! Lets this many samples' time pass.
    void wait(double samples);

    void filter(std::span<const Sample> in, std::span<Sample> out);

    int tap_count() const { return d_source->delays().back() + 1; }
    TapSource::Extent extent() const { return d_source->extent(); }

    //! All tap_count() taps, `ahead` samples after the next input sample.
    void taps(double ahead, std::span<Sample> out) const;

private:
    void restart();
    void next_run();

    std::unique_ptr<TapSource> d_source;
    std::int64_t d_time = 0;
    int d_run_length = 0;
    Samples d_middle;
    Samples d_end;
    std::vector<std::array<Sample, 3>> d_parabolas;
    std::vector<float> d_real;
    std::vector<float> d_imag;
    Samples d_run_output;
};

} // namespace gr::ngma

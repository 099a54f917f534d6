// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/delay_lines.h"

#include <gnuradio/ngma/channel_settings.h>

namespace gr::ngma {

//! The taps of a multipath channel as they change with time, which is counted in samples.
class TapSource
{
public:
    //! What a link must cover.
    struct Extent {
        double first_delay_s;
        double last_delay_s;
        double doppler_hz;
        double period_s = 0; //!< After which a channel that is not random repeats.
    };

    virtual ~TapSource() = default;
    TapSource(const TapSource&) = delete;
    TapSource& operator=(const TapSource&) = delete;

    virtual Extent extent() const = 0;
    //! Delays, in samples, of the taps that are not always zero.
    const std::vector<int>& delays() const { return d_delays; }
    //! The largest Doppler shift, in cycles per sample.
    virtual double max_frequency() const = 0;
    //! The taps at delays(), at any time.
    virtual void taps_at(double time, std::span<Sample> taps) const = 0;

    //! Makes `time` the new time 0.
    virtual void advance(double time) { d_elapsed_s += time / d_sample_rate; }
    //! Takes over the state that a source of the same model and seed has at its time 0.
    virtual void continue_from(const TapSource& earlier) { d_elapsed_s = earlier.d_elapsed_s; }

    //! Makes next_taps() yield the taps at 0, step, 2 step, ...
    virtual void start_stepping(double step)
    {
        d_step = step;
        d_steps_made = 0;
    }
    virtual void next_taps(std::span<Sample> taps)
    {
        taps_at(d_step * static_cast<double>(d_steps_made++), taps);
    }

protected:
    explicit TapSource(const ChannelSettings& settings)
        : d_sample_rate(settings.sample_rate), d_start_s(settings.start_s)
    {
    }

    double sample_rate() const { return d_sample_rate; }
    //! On the channel's own clock.
    double seconds_at(double time) const { return d_start_s + d_elapsed_s + time / d_sample_rate; }

    std::vector<int> d_delays;

private:
    double d_sample_rate;
    double d_start_s;
    double d_elapsed_s = 0;
    double d_step = 1;
    std::int64_t d_steps_made = 0;
};

} // namespace gr::ngma

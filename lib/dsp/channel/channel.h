// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/channel/antenna_links.h"
#include "dsp/channel/front_end.h"
#include "dsp/support/interpolator.h"

namespace gr::ngma {

//! The channel emulator: the amplifier, multipath, the clock offset, and the receiver's front end.
//! The output does not depend on how the input is cut into calls.
class Channel
{
public:
    //! Samples by which a path of no delay arrives late: half of each of the two delay filters.
    static constexpr int latency = 2 * delay_half_width;

    explicit Channel(const ChannelSettings& settings);

    const ChannelSettings& settings() const { return d_settings; }

    //! Applies from the next sample. Bad settings are refused whole.
    void configure(const ChannelSettings& settings);

    //! Appends one output sample for each input, give or take the clock offset.
    //! \param in  as many samples of each port
    //! \param out for each antenna
    void process(std::span<const std::span<const Sample>> in, std::span<Samples> out);

    int antennas() const { return count_of(d_front_ends); }
    int ports() const { return static_cast<int>(d_settings.ports); }

    //! Lets time pass without samples: paths, carrier and interference move on.
    void wait(double seconds);

    TapSource::Extent extent() const { return d_links.extent(); }

    //! The variance of the noise added to each sample.
    double noise_power() const { return d_front_ends[0].noise_power(); }

    int tap_count() const { return d_links.tap_count() + delay_half_width; }

    //! The multipath taps, latency included, of the output `ahead` samples from now:
    //! out[t] = sum_k taps[k] in[t - k] where no other impairment is set. They are
    //! [antenna][port][tap].
    void taps(double ahead, std::span<Sample> out) const;

private:
    Interpolator::Position resample(Samples& faded, Samples& out);

    ChannelSettings d_settings;
    AntennaLinks d_links;
    std::vector<FrontEnd> d_front_ends;
    Interpolator d_resampler;
    Samples d_sent;
    Samples d_arrived;
    std::vector<Samples> d_faded;      // The multipath output that the resampler still needs.
    Interpolator::Position d_position; // Of the next output, within d_faded.
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/fft.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! Tells which bins of a short stretch's spectrum hold something that the link does not send.
class NarrowbandFinder
{
public:
    explicit NarrowbandFinder(const LinkConfig& config);

    //! The samples of a stretch: an even number, of about 512 symbol periods.
    int size() const { return static_cast<int>(d_window.size()); }

    //! Shares are of the power within the link's band.
    struct Finding {
        Sample mean;
        float mean_share = 0;
        float share = 0;  //!< Of the bins that stand out, beyond what a pilot explains.
        float damage = 0; //!< What taking them out takes of a signal that fills the band.
    };
    Finding examine(std::span<const Sample> stretch);

    //! What stood out in the stretch last examined, under a Hann window. Those of stretches that
    //! overlap by half add up to the interference.
    void write_interference(std::span<Sample> samples);

private:
    int bin_of(int place) const { return (place + size() - d_reach) % size(); }
    void transform(std::span<const Sample> stretch);
    float level();
    bool is_even() const;

    std::vector<float> d_window;
    Fft d_fft;
    int d_reach;     // In bins to either side, of the band that the receiver may use.
    int d_flat_half; // The same, of the part in which the signal's spectrum is flat.
    float d_seed = 0;
    float d_own_share = 0; // Of the power, that the link's pilots may have in such bins.
    // From the lowest frequency of that band up.
    Samples d_bins;
    std::vector<float> d_powers;
    std::vector<float> d_taken;
    std::vector<float> d_sorted;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/codeword_signal.h"
#include "dsp/estimate/estimator.h"
#include "dsp/receive/channel_source.h"

namespace gr::ngma {

//! Every transmitter's channel over one frame, window by window. With several transmitters, each
//! is estimated on the samples less the others' echoes.
class ChannelTracker final : public ChannelSource
{
public:
    //! \param layouts each transmitter's
    ChannelTracker(const LinkSettings& settings, const PilotLayouts& layouts);

    //! Takes a frame's samples, [symbol][sample], at any level.
    //! \param enough_snr  a ratio beyond which the detector gains nothing. The equaliser's work
    //!                    grows with the SNR, so it is then told of less, and of fewer taps
    void start(std::span<const Sample> samples, float enough_snr = INFINITY);

    std::span<const Window> windows() const override { return d_windows; }
    void fit_pilots(std::size_t window) override;
    bool can_refit() const override { return d_estimators[0]->uses_data(); }
    void refit(std::size_t window, std::span<const Sent> sent) override;
    Reception reception(std::size_t window, int first_symbol) override;
    bool hears(int transmitter) const override;

    //! Updates the first window's noise with the data, by a refit only where it must.
    void measure_noise(std::span<const Sent> sent);

    Estimator& estimator(int transmitter) { return *d_estimators[transmitter]; }
    const ChannelFit& fit(int transmitter, std::size_t window) const
    {
        return d_fits[window * d_estimators.size() + transmitter];
    }
    float noise(std::size_t window) const;
    //! The estimate, at the level of the samples: [transmitter][symbol][sample][tap].
    void write_taps(std::span<Sample> taps);

private:
    int transmitters() const { return count_of(d_estimators); }
    ChannelFit& own_fit(int transmitter, std::size_t window)
    {
        return d_fits[window * d_estimators.size() + transmitter];
    }
    bool hears(int transmitter, std::size_t window) const;
    void restore_echo(int transmitter);
    void remove_echo(int transmitter, std::size_t window, std::span<const Sample> sent);

    std::vector<std::unique_ptr<Estimator>> d_estimators;
    std::size_t d_symbol_length;
    std::vector<Window> d_windows;
    std::vector<ChannelFit> d_fits;
    Samples d_samples;
    float d_level = 1; // Of the samples as they came.
    float d_enough_snr = INFINITY;
    ChannelFit d_rough_fit;
    bool d_has_refitted = false;
    std::vector<Taps> d_taps;
    Samples d_residual;
    std::vector<Samples> d_removed; // Each transmitter's echo, negated.
    std::vector<float> d_noise;
    std::vector<float> d_uncertainty;
};

} // namespace gr::ngma

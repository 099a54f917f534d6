// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/estimate/estimator.h"

namespace gr::ngma {

//! Every transmitter's channel over one frame, window by window. With several transmitters, each
//! is estimated on the samples less the others' echoes.
class ChannelTracker
{
public:
    ChannelTracker(const LinkConfig& config, std::string_view estimator);

    //! What one transmitter is thought to have sent.
    struct Sent {
        Samples samples;                //!< The means, with pilots and prefixes.
        std::vector<float> uncertainty; //!< For each symbol, the data cells' variance about them.
    };

    //! Takes a frame's samples, at any level.
    void start(std::span<const Sample> samples);
    //! Takes them with their true taps, [transmitter][sample][delay], and noise.
    void start_knowing(std::span<const Sample> samples, std::span<const Sample> taps, float noise);

    const std::vector<Window>& windows() const { return d_windows; }
    bool can_refit() const { return d_true_taps.empty() && d_estimators[0]->uses_data(); }
    void fit_pilots(std::size_t window);
    void refit(std::size_t window, std::span<const Sent> sent);
    //! Updates the first window's noise with the data, by a refit only where it must.
    void measure_noise(std::span<const Sent> sent);

    //! The window's symbols from `first_symbol` on, counted from there. It lasts until the next
    //! call.
    Reception reception(std::size_t window, int first_symbol);

    //! Whether the pilots show this transmitter in any window.
    bool hears(int transmitter) const;
    Estimator& estimator(int transmitter) { return *d_estimators[transmitter]; }
    const ChannelFit& fit(int transmitter, std::size_t window) const
    {
        return d_fits[window * d_estimators.size() + transmitter];
    }
    float noise(std::size_t window) const;

private:
    int transmitters() const { return count_of(d_estimators); }
    ChannelFit& own_fit(int transmitter, std::size_t window)
    {
        return d_fits[window * d_estimators.size() + transmitter];
    }
    bool hears(int transmitter, std::size_t window) const;
    void plan(std::size_t samples);
    void restore_echo(int transmitter);
    void remove_echo(int transmitter, std::size_t window, std::span<const Sample> sent);

    std::vector<std::unique_ptr<Estimator>> d_estimators;
    std::size_t d_symbol_length;
    std::vector<Window> d_windows;
    std::vector<ChannelFit> d_fits;
    Samples d_samples;
    std::span<const Sample> d_true_taps;
    bool d_has_refitted = false;
    float d_true_noise = 0;
    std::vector<Taps> d_taps;
    Samples d_residual;
    std::vector<Samples> d_removed; // Each transmitter's echo, negated.
    std::vector<float> d_noise;
    std::vector<float> d_uncertainty;
};

} // namespace gr::ngma

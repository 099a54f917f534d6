// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"
#include "dsp/receive/channel_source.h"

namespace gr::ngma {

//! How much work a frame's channel is worth.
struct Effort {
    //! A ratio beyond which the detector gains little. The equaliser's work grows with the SNR, so
    //! it is then told of less, and of fewer taps.
    float enough_snr = INFINITY;
    //! The estimate is then only as good as that SNR needs, and its taps are held.
    bool is_rough = false;
};

//! Every transmitter's channel to one antenna over one frame, window by window. With several
//! transmitters, each is estimated on the samples less the others' echoes.
class AntennaTracker
{
public:
    //! \param estimators each transmitter's; they must outlive the tracker
    AntennaTracker(std::span<const std::unique_ptr<Estimator>> estimators, bool follows_carrier);

    // As for ChannelTracker. The windows must last while the frame is used.
    void start(std::span<const Sample> samples, std::span<const Window> windows,
               const Effort& effort);
    void be_exact() { set_effort({}); }
    void tell_noise(float variance) { d_told_noise = variance; }
    bool is_good_enough() const;
    void fit_pilots(std::size_t window);
    void refit(std::size_t window, std::span<const Sent> sent);
    bool hears(int transmitter) const;
    int symbols_for_noise() const;
    void measure_noise(std::span<const Sent> sent);
    void write_taps(std::span<Sample> taps, int stride);

    //! Gives some symbols of a window without their pilots, and each transmitter's taps for them.
    //! Returns their noise, with the estimate's own error.
    float observe(std::size_t window, const Window& symbols, std::span<Sample> samples,
                  std::span<Taps> taps);

    const ChannelFit& fit(int transmitter, std::size_t window) const
    {
        return d_fits[window * d_estimators.size() + transmitter];
    }
    float noise(std::size_t window) const;
    //! What all transmitters' fits explain of the samples' power.
    float power(std::size_t window) const;

private:
    //! What a rough fit misses would pass for noise. These get round that, the cheapest first.
    enum class NoiseMethod : std::uint8_t {
        pilots,       //!< The pilots' measure stands.
        exact_copy,   //!< A copy of the fit is made exact on the data of two symbols.
        whole_window, //!< The fit is made again on the first window's data.
        exact_fit,    //!< The same, from an exact fit to the pilots.
    };

    int transmitters() const { return count_of(d_estimators); }
    ChannelFit& own_fit(int transmitter, std::size_t window)
    {
        return d_fits[window * d_estimators.size() + transmitter];
    }
    void set_effort(const Effort& effort);
    bool hears(int transmitter, std::size_t window) const;
    bool move_carrier(int transmitter, std::size_t window);
    void fit_and_follow(std::span<const Sample> samples, std::size_t window, double carrier);
    NoiseMethod noise_method() const;
    void measure_on_exact_copy(std::span<const Sent> sent);
    void fit_in_turns(std::span<const Sample> samples, std::size_t window);
    void restore_echo(int transmitter);
    void remove_echo(int transmitter, std::size_t window, std::span<const Sample> sent);

    std::span<const std::unique_ptr<Estimator>> d_estimators;
    bool d_follows_carrier;
    std::size_t d_symbol_length;
    std::span<const Window> d_windows;
    std::vector<ChannelFit> d_fits;
    Samples d_samples;
    float d_level = 1; // Of the samples as they came.
    std::optional<float> d_told_noise;
    float d_enough_snr = INFINITY;
    ChannelFit d_rough_fit;
    bool d_has_refitted = false;

    Samples d_residual;
    std::vector<Samples> d_removed; // Each transmitter's echo, negated.
    std::vector<float> d_noise;
    std::vector<float> d_uncertainty;
};

} // namespace gr::ngma

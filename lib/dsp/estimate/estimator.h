// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/taps.h"
#include "dsp/pilots/pilot_layout.h"
#include "dsp/support/window.h"

namespace gr::ngma {

//! What an estimator knows of the channel over one window of consecutive symbols.
struct ChannelFit {
    int symbols = 0;
    Samples weights;              //!< [symbol][basis function][tap]
    std::vector<float> tap_power; //!< Averaged over the window.
    int first_tap = 0;            //!< Taps outside [first_tap, end_tap) are empty.
    int end_tap = 1;
    float noise = 0;      //!< The variance of the noise on a sample.
    float error = 0;      //!< The variance of the taps' own error, summed over them.
    float parameters = 0; //!< How many free parameters the weights hold in effect.
    int doppler_class = 0;
    bool is_slow = false; //!< Whether a part of the link's Doppler range explained the pilots.
    //! In cycles per sample. The weights describe the taps less this shift, from the window's
    //! start.
    double carrier = 0;
    //! If finite, the fit is rough: it is taken only as far as this ratio of signal to noise needs.
    float enough_snr = INFINITY;
    int hold = 1; //!< Of the taps that are made from it.

    bool is_rough() const { return enough_snr < INFINITY; }

    double power() const;

    //! Sets the taps' powers and range from the weights, dropping outer taps that the noise hides.
    //! \param droppable the power of those, if it may be more
    void trim(float droppable = 0);
};

//! Takes the pilot's echoes out of the symbols that the taps belong to.
void cancel_pilots(const PilotLayout& layout, const Taps& taps, std::span<Sample> samples);

class Estimator
{
public:
    virtual ~Estimator() = default;
    Estimator(const Estimator&) = delete;
    Estimator& operator=(const Estimator&) = delete;

    const PilotLayout& layout() const { return *d_layout; }

    //! Splits a run of symbols into windows as even and as long as the estimator can use.
    std::vector<Window> windows(int symbols) const;

    //! Estimates from the pilots of one window. Samples must be finite, and of moderate size.
    //! The fit's carrier stays. It must be 0, unless this follows_carrier().
    virtual void fit_pilots(std::span<const Sample> samples, ChannelFit& fit) = 0;

    //! Improves a fit to the pilots by taking out the unknown data that leaks into their echoes.
    //! Its carrier must be 0.
    virtual void remove_leakage(std::span<const Sample> /*samples*/, ChannelFit& /*fit*/) {}

    virtual bool follows_carrier() const { return false; }
    //! For how many samples a rough fit's taps may be held; 1 if it makes no rough fits.
    virtual int longest_hold() const { return 1; }

    virtual bool uses_data() const { return false; }

    //! Improves a fit with what is known of the data.
    //! \param sent        the mean of each sent symbol, as samples with pilot and prefix
    //! \param uncertainty for each symbol, the data cells' mean variance about it
    virtual void refit(std::span<const Sample> /*samples*/, std::span<const Sample> /*sent*/,
                       std::span<const float> /*uncertainty*/, ChannelFit& /*fit*/)
    {
    }

    //! Measures the fit's noise on all cells, where that needs no better fit. Says whether it did.
    virtual bool measure_noise(std::span<const Sample> /*samples*/,
                               std::span<const Sample> /*sent*/,
                               std::span<const float> /*uncertainty*/, ChannelFit& /*fit*/)
    {
        return false;
    }

    //! The taps of the window's symbols, leaving out the first `skipped`.
    void expand(const ChannelFit& fit, int skipped, Taps& taps);
    //! Takes the echoes of what was sent, or of the pilot alone if that is empty, out of a window.
    void cancel(const ChannelFit& fit, std::span<const Sample> sent, std::span<Sample> samples);

    //! The power-weighted mean Doppler shift, in cycles per sample.
    virtual double mean_doppler(const ChannelFit& fit) const = 0;
    //! The shift to put the carrier on, so that all paths lie within the estimator's range.
    virtual double central_doppler(const ChannelFit& fit) const { return mean_doppler(fit); }

protected:
    Estimator(std::shared_ptr<const PilotLayout> layout, int functions, int max_window);

    int functions() const { return d_functions; }

    //! Starts a fit to these samples, and returns their echo cells, symbol after symbol.
    std::span<const Sample> begin_fit(std::span<const Sample> samples, ChannelFit& fit);

    //! Takes the fit's carrier out of a window.
    static void remove_carrier(const ChannelFit& fit, std::span<Sample> samples);

    //! One symbol's rows of taps, from the weights [function][tap].
    virtual void synthesise(std::span<const Sample> weights, Taps& taps, int symbol) = 0;

private:
    void write_symbol(const ChannelFit& fit, int symbol, Taps& taps, int row);

    std::shared_ptr<const PilotLayout> d_layout;
    int d_functions;
    int d_max_window;
    Samples d_body;
    Samples d_echoes;
    Taps d_symbol_taps;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/codeword_signal.h"
#include "dsp/receive/antenna_tracker.h"

namespace gr::ngma {

//! Every transmitter's channel to every antenna over one frame. Each antenna has fits of its own,
//! and the data that all of them decide together refines each.
class ChannelTracker final : public ChannelSource
{
public:
    //! \param layouts each transmitter's
    //! \param follows_carrier of a lone transmitter too. Those of several are always followed.
    ChannelTracker(const LinkSettings& settings, const PilotLayouts& layouts, int antennas,
                   bool follows_carrier = false);

    //! Takes a frame's samples, [antenna][symbol][sample], each antenna at any level.
    //! \param symbols how many of them have pilots
    void start(std::span<const Sample> samples, int symbols, const Effort& effort = {});

    //! For a channel that is new in each symbol, as papers often have it. One symbol's pilot
    //! measures the noise too poorly, so its variance is told.
    void keep_symbols_apart(float noise);

    //! From now on, whatever the effort was. The fits stay until they are made again.
    void be_exact();

    //! After start(): the share of the signal that each symbol lost to cleaning, or none.
    void expect_damage(std::span<const float> damage)
    {
        d_damage.assign(damage.begin(), damage.end());
    }

    std::span<const Window> windows() const override { return d_windows; }
    void fit_pilots(std::size_t window) override;
    bool can_refit() const override { return d_estimators[0]->uses_data(); }
    bool is_good_enough() const override;
    void refit(std::size_t window, std::span<const Sent> sent) override;
    Reception reception(std::size_t window, int first_symbol) override;
    bool hears(int transmitter) const override;

    //! How many of the first symbols measure_noise() needs.
    int symbols_for_noise() const;

    //! Updates the first window's noise with the data, by a refit only where it must.
    void measure_noise(std::span<const Sent> sent);
    //! The estimate, at the level of the samples: [antenna][transmitter][symbol][sample][tap].
    //! \param stride keeps only one sample in so many, counted over the whole frame
    void write_taps(std::span<Sample> taps, int stride = 1);

    Estimator& estimator(int transmitter) { return *d_estimators[transmitter]; }
    std::span<const AntennaTracker> antennas() const { return d_antennas; }

private:
    void spread_damage(std::size_t antenna, std::size_t window, const Window& symbols);

    std::vector<std::unique_ptr<Estimator>> d_estimators;
    std::vector<float> d_noise_floors; // By antenna.
    std::vector<AntennaTracker> d_antennas;
    std::size_t d_symbol_length;
    bool d_keeps_symbols_apart = false;
    std::vector<Window> d_windows;
    std::vector<float> d_damage;

    Samples d_samples;
    std::vector<Taps> d_taps;
    std::vector<float> d_noise;
};

} // namespace gr::ngma

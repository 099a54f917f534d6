// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/frame/preamble.h"
#include "dsp/sync/far_echoes.h"
#include "dsp/sync/symbol_sampler.h"
#include "dsp/waveform/plan.h"

#include <optional>

namespace gr::ngma {

//! Confirms a detection against the known preamble, and finds timing, carrier and DC from it.
//! With several antennas it also learns the interference, and adds up the echoes of all branches.
//!
//! The detector's frequency repeats every 1/32 cycle per symbol period. Its three or four nearest
//! values are tried, so the carrier may be off by 3/64 of the symbol rate: 90 kHz at 1.92 MBd.
class Acquisition
{
public:
    //! Symbol periods on either side of a detection that are searched.
    static constexpr int reach = 32;

    //! Nothing is read earlier than this many symbol periods before the detection.
    static constexpr int lookback = 2 * reach + max_channel_taps;

    explicit Acquisition(const LinkConfig& config);

    struct Found {
        Lock header; //!< On the sample after the preamble, early enough for the taps to hold the
                     //!< echoes.
        double burst_position; //!< Where the burst's first sample arrived over the strongest path.
        double coarse_frequency; //!< The detector's own, in cycles per sample.
        //! For each branch, about the share of its power that is preamble.
        std::vector<double> clarity;
    };
    std::optional<Found> acquire(SymbolSampler& sampler, const Lock& detection);

private:
    // The preamble is correlated in thirds, over which even a fast channel holds still.
    static constexpr int parts = 3;
    static constexpr int max_alias = 2;

    struct Peak {
        double power = 0;
        int lag = 0;
        int alias = 0;
    };

    void read(SymbolSampler& sampler, const Lock& lock, int lags_each_side);
    std::span<Sample> symbols_of(int antenna)
    {
        return nth(std::span(d_symbols), antenna, d_symbols.size() / d_antennas);
    }
    double total_power() const { return d_antennas * mean_power(d_symbols); }
    AntennaMatrix learn_whitening();
    void fold(int lags_each_side);
    void correlate_parts(int alias);
    Peak strongest_echo(double frequency);
    double best_sampling_phase(SymbolSampler& sampler, const Lock& lock);
    double residual_frequency() const;
    int tap_of_strongest_echo(SymbolSampler& sampler, const Lock& lock);
    int tap_of_centre_lag(double floor) const;
    std::vector<double> clarity();
    std::array<Sample, max_antennas> measure_dc(SymbolSampler& sampler, const Lock& lock);

    int d_channel_taps;
    int d_ideal_tap; // For the strongest echo, if no other is seen.
    int d_antennas;
    std::array<Samples, 2 * max_alias + 1> d_references; // The segment at each frequency.
    FarEchoes d_far_echoes;
    Samples d_symbols;
    std::vector<Samples> d_folded; // [antenna][part]
    std::vector<Samples> d_echoes;
    std::vector<double> d_profile; // Echo power by lag. Noise alone gives the symbols' power.
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/equalise/band_solver.h"
#include "dsp/equalise/cell_errors.h"
#include "dsp/equalise/partition.h"

#include <string_view>

namespace gr::ngma {

//! Returns `taps`, if the prefix covers that many and the solver's memory holds them.
int checked_tap_count(const Waveform& waveform, int taps);

//! The banded LMMSE equaliser, for any waveform. It works in the time domain, where the channel
//! is a band matrix whatever the Doppler, and takes the cells to have unit power.
class Equalizer
{
public:
    enum class Method : std::uint8_t {
        exact,    //!< The whole cyclic symbol, one symbol per lane.
        windowed, //!< Overlapping stretches of it, one per lane: half the band, and no idle lanes.
    };

    static Method method_named(std::string_view name);

    Equalizer(std::shared_ptr<const Waveform> waveform, Method method);

    const Waveform& waveform() const { return *d_waveform; }

    //! \param samples   [antenna][symbol][sample], prefixes included. All have the same noise
    //! \param taps      [antenna][stream], for one stream or two
    //! \param noise     [symbol][stream]: its variance over that stream's power
    //! \param cells     [symbol][stream][cell]: unbiased; zero where the input was not finite
    //! \param variances their error variances, over that power
    void equalize(std::span<const Sample> samples, std::span<const Taps> taps,
                  std::span<const float> noise, std::span<Sample> cells,
                  std::span<float> variances);

private:
    float floor_noise(std::span<const Taps> taps, std::span<const float> noise);
    Partition partition(int symbols, float memory) const;
    void load_stretches(std::span<const Stretch> stretches, int overlap,
                        std::span<const Sample> samples, int antenna);
    void store_stretches(std::span<const Stretch> stretches, int overlap,
                         std::span<Sample> estimates, std::span<float> errors) const;

    std::shared_ptr<const Waveform> d_waveform;
    Method d_method;
    CellErrors d_cell_errors;
    BandProblems d_problems;
    std::vector<Taps> d_spare_taps;
    std::vector<const Taps*> d_cyclic_taps;
    DelayRange d_delays;
    std::vector<float> d_noise;
};

} // namespace gr::ngma

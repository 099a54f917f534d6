// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/pilots/pilot_design.h"
#include "dsp/waveform/plan.h"

namespace gr::ngma {

//! A waveform with one transmitter's pilot in every symbol: a finished PilotDesign.
class PilotLayout
{
public:
    PilotLayout(PilotDesign design, const PilotRequest& request);

    const std::shared_ptr<const Waveform>& waveform() const { return d_design.waveform; }
    int transmitters() const { return d_transmitters; }
    int taps() const { return d_taps; }
    int doppler_bins() const { return d_doppler_bins; }
    //! The largest Doppler shift to either side that the pilot is good for, in cycles per sample.
    double usable_doppler() const { return d_usable_doppler; }
    //! Whether it samples the channel so seldom that one symbol cannot tell a shift from its alias.
    bool is_sparse() const { return d_design.usable_bins.has_value(); }

    // As in PilotDesign.
    float pilot_energy() const { return d_design.energy; }
    float data_power() const { return d_design.data_power; }
    bool data_reaches_echoes() const { return d_design.data_reaches_echoes; }
    int comb_spacing() const { return d_design.comb_spacing; }
    const std::vector<int>& echo_cells() const { return d_design.echo_cells; }
    const Samples& pilot_cells() const { return d_design.cells; }

    //! Whether the data cells and this pilot are all that the symbol holds, and keep apart.
    bool guards_all_data() const { return d_transmitters == 1 && !data_reaches_echoes(); }
    const std::vector<int>& data_cells() const { return d_data_cells; }
    //! The pilot alone as a symbol, prefix included.
    const Samples& pilot_samples() const { return d_pilot_samples; }

    //! Fills whole symbols with the pilot, and zeros elsewhere.
    void write_pilots(std::span<Sample> cells) const;
    //! Makes whole symbols of cells from their data.
    void insert(std::span<const Sample> data, std::span<Sample> cells) const;

    //! Transforms a symbol's body in place, and copies out its echo cells.
    void observe(std::span<Sample> body, Sample* echoes) const;

    //! The echo cells that one tap with this course over the symbol would fill.
    Samples echo_of(int delay, std::span<const Sample> course) const;

private:
    PilotDesign d_design;
    int d_taps;
    int d_doppler_bins;
    int d_transmitters;
    double d_usable_doppler;
    Samples d_pilot_samples;
    std::vector<int> d_data_cells;
};

} // namespace gr::ngma

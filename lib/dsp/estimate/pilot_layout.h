// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/waveform/plan.h"

#include <gnuradio/ngma/waveform.h>

#include <array>
#include <optional>
#include <string_view>

namespace gr::ngma {

inline constexpr std::array waveform_names{"afdm", "ofdm", "otfs", "gfdm"};

struct RsmaPilot {
    int c1_prime;
    std::optional<int> guard; //!< Empty cells on each side; by default, as far as the echoes reach.
    float energy;
    bool extra_data; //!< Whether data may lie in the pilot's residue class.
};

struct PilotGrid {
    int n;
    int taps;
    int doppler_bins;
    int transmitters;
    std::optional<RsmaPilot> rsma;
    std::shared_ptr<const Gfdm> gfdm; //!< Its size takes the place of n.
};

//! A waveform with one transmitter's pilot in every symbol. For each waveform, all pilots and their
//! guard take the same (transmitters + 1) taps doppler_bins cells, but for GFDM and for RSMA over
//! AFDM.
class PilotLayout
{
public:
    //! \param data_multiple the data cells are rounded down to a multiple of this
    PilotLayout(std::string_view waveform, const PilotGrid& grid, int transmitter,
                int data_multiple);

    const std::shared_ptr<const Waveform>& waveform() const { return d_waveform; }
    int transmitters() const { return d_transmitters; }
    int taps() const { return d_taps; }
    int doppler_bins() const { return d_doppler_bins; }
    //! The largest Doppler shift to either side that the pilot is good for, in cycles per sample.
    double usable_doppler() const { return d_usable_doppler; }
    //! A lone pilot has the energy that data would have on its cells. Several have a quarter each.
    float pilot_energy() const { return d_pilot_energy; }
    //! Not 0 only for RSMA over AFDM, where private data reaches some of the echo cells.
    int c1_prime() const { return d_c1_prime; }
    //! Whether the data cells and this pilot are all that the symbol holds.
    bool guards_all_data() const { return d_guards_all_data; }
    //! The power of the data cells that makes the symbol's power 1.
    float data_power() const;

    const std::vector<int>& data_cells() const { return d_data_cells; }

    //! The cells that the pilot's echoes reach, and the data's do not.
    const std::vector<int>& echo_cells() const { return d_echo_cells; }

    const Samples& pilot_cells() const { return d_pilot; }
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
    void lay_afdm();
    void lay_rsma(const RsmaPilot& pilot);
    void lay_ofdm();
    void lay_otfs();
    void lay_gfdm(const std::shared_ptr<const Gfdm>& gfdm);
    void reserve(int first, int count);
    void listen(int first, int count);

    int d_taps;
    int d_doppler_bins;
    int d_transmitters;
    int d_transmitter;
    int d_reserved_cells;
    bool d_guards_all_data;
    int d_c1_prime = 0;
    float d_pilot_energy = 0;
    double d_usable_doppler = 0;
    std::shared_ptr<const Waveform> d_waveform;
    std::shared_ptr<const Waveform> d_echo_domain; // The same, but for GFDM.
    Samples d_pilot;
    Samples d_pilot_samples;
    std::vector<int> d_data_cells;
    std::vector<int> d_echo_cells;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/waveform.h>

#include <array>
#include <string_view>

namespace gr::ngma {

inline constexpr std::array waveform_names{"afdm", "ofdm", "otfs"};

//! A waveform with a pilot and its guard in every symbol. For each waveform they take the same
//! 2 taps doppler_bins cells, and the pilot has the energy that data would have there.
class PilotLayout
{
public:
    static constexpr int max_taps = 128;

    //! \param data_multiple the data cells are rounded down to a multiple of this
    PilotLayout(std::string_view waveform, int n, int taps, int doppler_bins, int data_multiple);

    const std::shared_ptr<const Waveform>& waveform() const { return d_waveform; }
    int taps() const { return d_taps; }
    int doppler_bins() const { return d_doppler_bins; }
    int pilot_energy() const { return 2 * d_taps * d_doppler_bins; }

    const std::vector<int>& data_cells() const { return d_data_cells; }

    //! The cells that the pilot's echoes reach, and the data's do not.
    const std::vector<int>& echo_cells() const { return d_echo_cells; }

    //! The pilot alone as a symbol, prefix included.
    const Samples& pilot_samples() const { return d_pilot_samples; }

    //! Makes whole symbols of cells from their data.
    void insert(std::span<const Sample> data, std::span<Sample> cells) const;

    //! Picks the data's places out of whole symbols.
    template <typename T>
    void extract(std::span<const T> cells, std::vector<T>& data) const
    {
        data.resize(cells.size() / d_pilot.size() * d_data_cells.size());
        auto out = data.begin();
        for (std::size_t start = 0; start < cells.size(); start += d_pilot.size()) {
            for (const int cell : d_data_cells) {
                *out++ = cells[start + cell];
            }
        }
    }

    //! Transforms a symbol's body in place, and copies out its echo cells.
    void observe(std::span<Sample> body, Sample* echoes) const;

    //! The echo cells that one tap with this course over the symbol would fill.
    Samples echo_of(int delay, std::span<const Sample> course) const;

private:
    void lay_afdm();
    void lay_ofdm();
    void lay_otfs();
    void reserve(int first, int count);
    void listen(int first, int count);

    int d_taps;
    int d_doppler_bins;
    std::shared_ptr<const Waveform> d_waveform;
    Samples d_pilot;
    Samples d_pilot_samples;
    std::vector<int> d_data_cells;
    std::vector<int> d_echo_cells;
};

} // namespace gr::ngma

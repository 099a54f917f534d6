// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/waveform.h>

#include <functional>
#include <optional>

namespace gr::ngma {

//! What a link asks of one transmitter's pilot.
struct PilotRequest {
    std::shared_ptr<const Waveform> waveform;
    int taps;
    int doppler_bins;
    int transmitters = 1;
    int transmitter = 0;
    int data_multiple = 1;         //!< The data cells are rounded down to a multiple of this.
    std::optional<float> energy{}; //!< In place of the design's own choice.
};

//! The answer: which cells carry data, and what the receiver knows.
struct PilotDesign {
    //! An empty pilot, with data on every cell.
    PilotDesign(std::shared_ptr<const Waveform> carrier, int doppler_bins);

    //! Keeps data off these cells.
    void reserve(int first, int count);
    //! Has the estimator read these cells of `echo_domain`.
    void listen(int first, int count);
    //! Sets the pilot's energy, and leaves the rest of a unit-power symbol to the unreserved cells.
    void share_power(float pilot_energy);

    //! Multiplies the pilot's power over the data's by this factor. The symbol keeps unit power.
    void boost(double factor);

    std::shared_ptr<const Waveform> waveform;    //!< On the air. It may add to the requested one.
    std::shared_ptr<const Waveform> echo_domain; //!< Whose cells show the pilot's echoes.
    Samples cells;
    std::vector<bool> reserved;
    std::vector<int> echo_cells;
    float energy = 0; //!< In the echo cells, over a channel of unit gain.
    float data_power = 1;
    int clear_bins; //!< The Doppler bins that the data keeps clear of.
    //! The Doppler shift that it is good for, in subcarrier spacings, if not the usual rule's.
    std::optional<double> usable_bins{};
    bool data_reaches_echoes = false;
    int comb_spacing = 0; //!< Not 0 if the pilot fills every so many subcarriers, and no others.
};

struct OwnPilots {
    std::function<PilotDesign(const PilotRequest&)> design;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/signal.h"
#include "dsp/pilots/pilot_layout.h"

namespace gr::ngma {

using PilotLayouts = std::vector<std::shared_ptr<const PilotLayout>>;

//! Users who each put codewords, or QAM points, on the data cells.
class CodewordSignal : public Signal
{
public:
    //! \param layouts for each transmitter
    CodewordSignal(SignalMap map, PilotLayouts layouts, DetectorOptions options);

    const Waveform& waveform() const override { return *d_map.waveform(); }
    std::vector<int> stream_bits() const override
    {
        return std::vector(d_map.users(), d_map.bits());
    }
    bool is_sent_by(int stream, int transmitter) const override
    {
        return !d_map.has_own_channels() || stream == transmitter;
    }

    void map(int transmitter, std::span<const std::uint8_t> bits,
             std::span<Sample> cells) const override;
    float soft_map(int transmitter, std::span<const float> llr, std::span<const Sample> gains,
                   std::span<Sample> cells) const override;
    std::unique_ptr<Detector> detector() const override;
    bool maps_symbols_apart() const override { return !cell_map().quadrature_delay(); }
    const SignalMap& cell_map() const override { return d_map; }

private:
    template <typename Item, typename AddUser>
    void fill(int transmitter, std::span<const Item> items, std::span<Sample> cells,
              AddUser add_user) const;

    SignalMap d_map;
    PilotLayouts d_layouts;
    DetectorOptions d_options;
};

} // namespace gr::ngma

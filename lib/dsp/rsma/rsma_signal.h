// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/qam/qam.h"
#include "dsp/rsma/rsma_grid.h"

namespace gr::ngma {

//! The combiner and the splitter. Stream 0 is the common one, and stream 1 + j user j's private
//! one.
//!
//! Points, bits and LLRs lie stream after stream, and within each symbol after symbol. Cells are
//! whole symbols of the common waveform. `weights` are a precoder's entries or a channel's gains,
//! one for each stream; the pilot goes with the common one.
class RsmaSignal
{
public:
    struct Stream {
        Qam qam;
        std::vector<int> cells; //!< Of its own waveform.
        std::vector<float> amplitudes;
        std::vector<int> reference_cells;
        Samples references;
    };

    RsmaSignal(std::shared_ptr<const RsmaGrid> grid, const RateSplit& split);

    const RsmaGrid& grid() const { return *d_grid; }
    const RateSplit& rate_split() const { return d_split; }
    const std::vector<Stream>& streams() const { return d_streams; }
    //! Of all streams in one symbol.
    int points() const;

    void combine(std::span<const Sample> points, std::span<const Sample> weights, bool with_pilot,
                 std::span<Sample> cells) const;
    //! Reads each stream in its own domain, with the other layer left in as interference.
    void split(std::span<const Sample> cells, std::span<Sample> points) const;

    void map(std::span<const std::uint8_t> bits, std::span<const Sample> weights,
             std::span<Sample> cells) const;
    //! The cells' means, given the LLRs. Returns their mean variance.
    float soft_map(std::span<const float> llr, std::span<const Sample> weights,
                   std::span<Sample> cells) const;

    // One symbol, in place.
    void to_subcarriers(std::span<Sample> cells) const;
    void from_subcarriers(std::span<Sample> spectrum) const;

private:
    template <typename Item, typename MapStream>
    std::span<const Sample> map_streams(std::span<const Item> items, std::size_t cells,
                                        MapStream map_stream) const;

    std::shared_ptr<const RsmaGrid> d_grid;
    RateSplit d_split;
    std::vector<Stream> d_streams;
};

} // namespace gr::ngma

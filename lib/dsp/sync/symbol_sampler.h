// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/antenna_matrix.h"
#include "dsp/support/interpolator.h"

#include <gnuradio/ngma/link_config.h>

#include <limits>

namespace gr::ngma {

//! Where and how to read symbols from the input. Time is counted in samples from its start.
struct Lock {
    double position = 0;
    double step = 0;      //!< Samples per symbol period.
    double frequency = 0; //!< The carrier offset, in cycles per sample.
    double phase = 0;     //!< The carrier's phase at `position`, in cycles.
    std::array<Sample, max_antennas> dc{};
    std::array<Sample, max_antennas> image{}; //!< As IqBalance gives it.
    std::optional<AntennaMatrix> whitening{}; //!< Mixes the antennas into as many branches.

    //! The same lock, this many symbol periods later.
    Lock after(double symbols) const;
};

//! Keeps the recent input, and reads it through the matched filter at any timing and carrier.
class SymbolSampler
{
public:
    explicit SymbolSampler(const LinkConfig& config);

    //! \param samples as many of each antenna
    void append(std::span<const std::span<const Sample>> samples);

    int antennas() const { return count_of(d_samples); }

    //! How many samples have been appended.
    std::int64_t end() const { return d_start + std::ssize(d_samples[0]); }

    //! The end() at which `count` symbols can be read.
    std::int64_t needed_for(const Lock& lock, std::size_t count) const;

    //! Samples that are gone or yet to come, or that lie at `limit` or later, count as zeros.
    //! \param symbols [antenna][symbol]
    void read(const Lock& lock, std::span<Sample> symbols,
              std::int64_t limit = std::numeric_limits<std::int64_t>::max());

    //! An antenna's samples between two positions as they came, as far as they are kept.
    std::span<const Sample> between(int antenna, double from, std::int64_t to) const;

    //! Promises that no later read starts before this position.
    void release(double position);

private:
    void read_antenna(int antenna, const Lock& lock, std::span<Sample> symbols, std::int64_t limit);

    Interpolator d_filter;
    std::int64_t d_start = 0;
    std::vector<Samples> d_samples;
    Samples d_corrected;
};

} // namespace gr::ngma

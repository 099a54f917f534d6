// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"
#include "dsp/frame/format.h"
#include "dsp/receive/reading.h"
#include "dsp/sync/damage.h"
#include "dsp/sync/symbol_sampler.h"

namespace gr::ngma {

struct SynchronizedFrame {
    FrameFormat format;
    //! One, or where cleaning changed the frame, both with and without. The likelier comes first.
    std::vector<Reading> readings;
    double position; //!< Where the burst starts in the input, in samples.
    int antennas = 1;
};

//! Reads one frame piece by piece as its samples arrive. Between pieces it steers its clock so
//! that the echoes stay on the same taps, and its carrier to the middle of their Doppler spread.
//!
//! The clock loop is of first order with a time constant of two pieces, 12800 symbol periods at
//! most: an offset of 40 ppm leaves the echoes half a tap from where they started.
class FrameReader
{
public:
    //! \param gain brings the samples to about unit power
    //! \param clarity how much each branch counts in steering
    FrameReader(const LinkConfig& config, FrameFormat format, const Lock& lock,
                double burst_position, float gain, std::vector<double> clarity);

    const Lock& lock() const { return d_lock; }
    double burst_position() const { return d_frame.position; }

    //! For the pieces that are still to be read.
    void correct_images(const std::array<Sample, max_antennas>& images) { d_lock.image = images; }

    //! The samples that the next piece makes, for each antenna.
    std::size_t piece_length() const;

    //! Input at `limit` or later counts as zeros. Without an estimator nothing is steered.
    void read_piece(SymbolSampler& sampler, const Damage& damage, Estimator* estimator,
                    std::int64_t limit);

    //! Nothing earlier than this is needed again: a symbol before the next piece, if there is one.
    Lock earliest() const
    {
        return d_lock.after(d_piece > 0 ? -static_cast<double>(d_symbol_length) : 0);
    }

    bool complete() const { return d_piece == d_pieces; }

    //! Pieces that were not read stay zero.
    SynchronizedFrame take();

private:
    void steer(Estimator& estimator);

    SynchronizedFrame d_frame;
    Reading d_reading;
    Samples d_piece_samples;
    Lock d_lock;
    float d_gain;
    std::vector<double> d_clarity;
    double d_nominal_step;
    double d_sample_rate;
    std::size_t d_symbol_length;
    int d_pieces;
    int d_piece = 0;
    std::optional<double> d_home_delay;
};

} // namespace gr::ngma

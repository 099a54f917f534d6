// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/receive/frame_receiver.h"
#include "dsp/sync/acquisition.h"
#include "dsp/sync/cleaner.h"
#include "dsp/sync/echo_centring.h"
#include "dsp/sync/frame_reader.h"
#include "dsp/sync/iq_balance.h"
#include "dsp/sync/preamble_detector.h"

#include <gnuradio/ngma/sync_counts.h>

namespace gr::ngma {

//! Turns a stream of samples into frames. The header gives a frame's length, so it is decoded
//! here. The search goes on during a frame: a new header ends one that was cut short.
//! Each step happens at a fixed place in the stream, so how the stream is cut does not matter.
class Synchronizer
{
public:
    Synchronizer(const LinkConfig& config, double false_alarm_probability);

    int antennas() const { return d_sampler.antennas(); }

    //! \param samples as many of each antenna
    void push(std::span<const std::span<const Sample>> samples);

    //! The next frame that the samples so far complete.
    //! \param ended no more samples will come, so an unfinished frame is given as it is
    std::optional<SynchronizedFrame> next(bool ended);

    const SyncCounts& counts() const { return d_counts; }

    struct Preamble {
        double position; //!< As a frame's.
        double cfo_hz;
    };
    //! The last few, whether or not a header followed.
    const std::deque<Preamble>& recent_preambles() const { return d_preambles; }

    //! How many samples have been pushed.
    std::int64_t position() const { return d_pushed; }

private:
    void search(std::span<const std::span<const Sample>> clean);
    void read_piece(FrameReader& reader, std::int64_t now);
    Lock lock_at(std::int64_t symbol) const;
    std::int64_t header_arrival() const;
    std::int64_t piece_arrival() const;
    std::optional<FrameReader> open_frame(const PreambleDetector::Detection& detection);
    std::optional<FrameReader> open_next_frame();
    std::optional<FrameFormat> read_header(const Lock& lock);
    std::optional<FrameFormat> retry_header(Lock& lock, double coarse_frequency);
    Lock centred(Lock lock, const FrameHeader& header, bool may_be_rough = false);
    void try_last_carrier(Lock& lock, EchoCentring::Correction& correction);
    EchoCentring::Correction measure_at(Lock& lock);
    bool settle(Lock& lock, EchoCentring::Correction& correction);
    void drop_false_dc(Lock& lock, EchoCentring::Correction& correction);
    std::span<const Sample> clearest_header() const;
    Estimator* steering();
    void release_input();

    LinkConfig d_config;
    Cleaner d_cleaner;
    std::vector<IqBalance> d_balances; // For each antenna, or none.
    std::int64_t d_pushed = 0;
    SymbolSampler d_sampler;
    PreambleDetector d_detector;
    Acquisition d_acquisition;
    FrameReceiver d_header_receiver;
    EchoCentring d_centring;
    std::deque<PreambleDetector::Detection> d_detections;
    std::deque<Preamble> d_preambles;
    std::optional<FrameReader> d_reader;
    Samples d_search_symbols;
    Samples d_header_samples;               // [branch][sample]
    std::optional<double> d_last_frequency; // Of a frame, in cycles per sample.
    int d_clearest_branch = 0;
    SyncCounts d_counts;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/receive/frame_receiver.h"
#include "dsp/sync/acquisition.h"
#include "dsp/sync/echo_centring.h"
#include "dsp/sync/frame_reader.h"
#include "dsp/sync/iq_balance.h"
#include "dsp/sync/preamble_detector.h"

#include <gnuradio/ngma/sync_counts.h>

namespace gr::ngma {

//! Finds the frames of one stream. The header gives a frame's length, so it is decoded here. The
//! search goes on during a frame: a new header ends one that was cut short.
//!
//! Each step happens at a fixed place in the stream, so how the stream is cut does not matter. A
//! copy goes on from the same place, and may be given other samples. It must stay on one thread
//! with its original.
class FrameFinder
{
public:
    static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

    //! \param learns_imbalance whether it measures each antenna's IQ imbalance on its frames
    FrameFinder(const LinkConfig& config, double false_alarm_probability, bool learns_imbalance);

    int antennas() const { return d_sampler.antennas(); }
    //! \param samples as many of each antenna, all finite
    void push(std::span<const std::span<const Sample>> samples);
    //! How many samples have been pushed.
    std::int64_t end() const { return d_sampler.end(); }

    //! The end() that the next step waits for, or `never`.
    std::int64_t due() const { return std::min(piece_arrival(), header_arrival()); }
    //! Reads a header or a piece of a frame. Samples that have not come count as zeros.
    //! \returns the frame that this ends, if any
    std::optional<SynchronizedFrame> step(const Damage& damage);

    //! Whether IQ imbalance shows, in the frames so far and in the piece that is read next.
    bool sees_imbalance();
    void correct_imbalance() { d_corrects_imbalance = true; }

    //! Where the earliest burst starts that it has noticed and not yet given, or infinity.
    double first_unfinished() const;
    //! Forgets the samples that no later step needs. Returns the position of the first that is
    //! kept.
    double release_input();

    const SyncCounts& counts() const { return d_counts; }

    struct Preamble {
        double position; //!< As a frame's.
        double cfo_hz;
    };
    //! The last few, whether or not a header followed.
    const std::deque<Preamble>& recent_preambles() const { return d_preambles; }

private:
    //! These keep nothing from one step to the next, so copies of a finder share them.
    struct Tools {
        explicit Tools(const LinkConfig& config);
        Acquisition acquisition;
        FrameReceiver header_receiver;
        EchoCentring centring;
    };

    void learn_imbalance(const FrameReader& reader, std::int64_t now);
    std::array<Sample, max_antennas> images() const;
    void read_piece(FrameReader& reader, const Damage& damage, std::int64_t now);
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

    LinkConfig d_config;
    std::shared_ptr<Tools> d_tools;
    std::vector<IqBalance> d_balances; // For each antenna, or none.
    bool d_has_learnt_piece = false;
    bool d_corrects_imbalance = false;
    SymbolSampler d_sampler;
    PreambleDetector d_detector;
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

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sync/cleaner.h"
#include "dsp/sync/frame_finder.h"

namespace gr::ngma {

//! Turns a stream of samples into frames, in such a way that cleaning it loses none.
//!
//! No cleaner can tell all interference from a signal that happens to look like it: one user's comb
//! of subcarriers, or a channel that passes only part of the band. So one finder always searches
//! the samples as they came. While cleaning changes anything, a copy of it searches the cleaned
//! ones. A frame that both find has two readings, and the receiver tries the second if the first
//! fails.
class Synchronizer
{
public:
    Synchronizer(const LinkConfig& config, double false_alarm_probability);

    int antennas() const { return d_plain.finder.antennas(); }
    //! \param samples as many of each antenna
    void push(std::span<const std::span<const Sample>> samples);
    //! The next frame that the samples so far complete.
    //! \param ended no more samples will come, so an unfinished frame is given as it is
    std::optional<SynchronizedFrame> next(bool ended);

    SyncCounts counts() const;
    //! The last few, whether or not a header followed.
    const std::deque<FrameFinder::Preamble>& recent_preambles() const;
    //! How many samples have been pushed.
    std::int64_t position() const { return d_pushed; }

private:
    struct Search {
        FrameFinder finder;
        std::deque<SynchronizedFrame> found{}; //!< Waiting for the other search to catch up.

        double first_position() const;
        SynchronizedFrame take();
    };

    void search(const Cleaner::Output& output);
    void begin_cleaned_search();
    std::optional<SynchronizedFrame> take_settled();
    void tidy();

    double d_samples_per_symbol;
    Cleaner d_cleaner;
    Search d_plain;
    std::optional<Search> d_cleaned;
    std::int64_t d_pushed = 0;
    std::int64_t d_changed_until = 0; // The end of the last samples that cleaning changed.
    SyncCounts d_found_only_cleaned;  // By earlier searches of cleaned samples.
    std::uint64_t d_given_frames = 0;
};

} // namespace gr::ngma

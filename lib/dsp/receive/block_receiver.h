// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/receive/channel_tracker.h"
#include "dsp/receive/known_channel.h"
#include "dsp/receive/loop.h"
#include "dsp/receive/word_decoder.h"
#include "dsp/support/checks.h"

#include <gnuradio/ngma/link_config.h>

namespace gr::ngma {

//! Runs the loop on a block of symbols that has no frame around it, for NumPy and the simulator.
class BlockReceiver
{
public:
    //! \param pilots each transmitter's, if the samples hold any
    BlockReceiver(std::unique_ptr<Detector> detector, int iterations, std::vector<Coding> codings,
                  int antennas = 1, PilotLayouts pilots = {});
    //! With a link's pilots, estimator and detector.
    BlockReceiver(const LinkConfig& config, std::vector<Coding> codings);

    //! Gives it a link's estimator, as that constructor does.
    void estimate_as(const LinkConfig& config);
    bool estimates() const { return d_tracker != nullptr; }

    const Detector::Shape& shape() const { return d_detector->shape(); }

    int antennas() const { return d_known.antennas(); }

    // Both return the passes made.
    //! With the channel given as for KnownChannel.
    int receive(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                std::span<const float> noise);
    //! With the channel estimated. Only for a link.
    int receive(std::span<const Sample> samples);

    //! Its bits() and posterior() are the result.
    const WordDecoder& decoder() const { return d_decoder; }
    //! Holds the last estimate. Only for a link.
    ChannelTracker& tracker() { return *present("the link", d_tracker.get()); }

private:
    int run(ChannelSource& channel, int symbols);

    std::unique_ptr<Detector> d_detector;
    int d_iterations;
    WordDecoder d_decoder;
    KnownChannel d_known;
    Loop d_loop;

    // Only for a link.
    std::shared_ptr<const Signal> d_signal;
    std::unique_ptr<ChannelTracker> d_tracker;
    int d_refinements = 0;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/access/signal.h"
#include "dsp/receive/channel_source.h"
#include "dsp/receive/decoder.h"

namespace gr::ngma {

//! The one receiver: estimate, detect, decode. While something is left to learn, the decoder's
//! beliefs go back to the detector, and refine the channel estimate.
class Loop
{
public:
    //! One run of it. The channel and the decoder have been started.
    struct Job {
        ChannelSource& channel;
        Detector& detector;
        Decoder& decoder;
        Window symbols; //!< The ones to detect, among the channel's.
        int iterations;
        int refinements = 0;
        const Signal* signal = nullptr; //!< Needed to refine.
        //! Writes a transmitter's cells in the symbols before those, which are known.
        std::function<void(int, std::span<Sample>)> map_lead{};
        //! Cooperation: may replace a window's equalised data and their variances.
        std::function<void(int, std::span<Sample>, std::span<float>)> agree{};
        //! Called if the first pass was not enough.
        std::function<void()> after_first_pass{};
    };

    //! Returns the passes made.
    int run(const Job& job);

    //! The means of the first symbols that each transmitter sent, given the decoder's beliefs.
    std::span<const Sent> predict_sent(const Job& job, int symbols);

private:
    void pass_over(const Job& job, bool first, bool refit);

    std::vector<float> d_first_llr;
    Samples d_cells;
    std::vector<Sent> d_sent;
};

} // namespace gr::ngma

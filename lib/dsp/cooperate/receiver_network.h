// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/cooperate/consensus.h"
#include "dsp/detect/demapper.h"
#include "dsp/detect/detector.h"

namespace gr::ngma {

//! Cross-domain detectors that hear one downlink through known channels of their own, and
//! cooperate.
class ReceiverNetwork
{
public:
    //! \param structure "joint" agrees in every pass, and "separate" only in the last.
    //!                  "separate-printed" agrees on the posteriors after the last.
    ReceiverNetwork(const SignalMap& map, const DetectorOptions& options,
                    std::string_view structure, ConsensusOptions consensus);

    const SignalMap& map() const { return d_map; }
    Consensus& consensus() { return d_consensus; }
    int nodes() const { return d_consensus.nodes(); }

    //! \param samples [node][symbol][sample]
    //! \param taps    [node][symbol][sample][delay], with `width` delays
    //! \param noise   [node][symbol]
    //! \param llr     [node][user][bit]
    void receive(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                 std::span<const float> noise, std::span<float> llr);

private:
    enum class Structure : std::uint8_t { joint, separate, separate_printed };

    void detect_all(std::span<const Sample> samples, std::span<const float> noise, bool agreed);
    void agree_on_posteriors(std::span<float> llr);

    SignalMap d_map;
    int d_iterations;
    Structure d_structure;
    Consensus d_consensus;
    Mpa d_mpa;
    std::vector<std::unique_ptr<Detector>> d_detectors;
    std::vector<Taps> d_taps;
    Samples d_means; // [node][cell]
    std::vector<float> d_variances;
};

} // namespace gr::ngma

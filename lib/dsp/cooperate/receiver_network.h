// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/cooperate/consensus.h"
#include "dsp/detect/detector.h"
#include "dsp/scma/mpa.h"

namespace gr::ngma {

//! Cross-domain detectors that hear one downlink through channels of their own, and cooperate.
//! Each node is one antenna of this detector. Its streams are [node][user], and have no code.
class ReceiverNetwork final : public Detector
{
public:
    //! \param structure "joint" agrees in every pass, and "separate" only in the last.
    //!                  "separate-printed" agrees on the posteriors after the last.
    ReceiverNetwork(const SignalMap& map, const DetectorOptions& options,
                    std::string_view structure, const ConsensusOptions& consensus);

    Consensus& consensus() { return d_consensus; }

    bool iterates() const override { return true; }
    Turn turn_of(int /*stream*/) const override { return is_last() ? Turn::now : Turn::later; }

private:
    enum class Structure : std::uint8_t { joint, separate, separate_printed };

    int nodes() const { return d_consensus.nodes(); }
    bool is_last() const { return d_pass == d_iterations; }

    void reset() override;
    void run(const Reception& reception) override;
    void learn(std::span<const float> posterior) override;
    void detect_all(const Reception& reception, bool agreed);
    void agree_on_posteriors();

    SignalMap d_map;
    int d_iterations;
    int d_pass = 1;
    Structure d_structure;
    Consensus d_consensus;
    Mpa d_mpa;
    std::vector<std::unique_ptr<Detector>> d_detectors;
};

} // namespace gr::ngma

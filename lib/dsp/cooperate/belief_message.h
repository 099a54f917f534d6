// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/cooperate/belief.h"

// docs/cooperation.md is the specification.
namespace gr::ngma {

struct BeliefMessage {
    static constexpr int version = 1;

    int node = 0;
    int degree = 0;
    int frame_number = 0;
    int step = 0; //!< Counts the sender's messages about this frame.
    int window = 0;
    Bytes header;  //!< The frame's, which identifies it.
    Belief belief; //!< Of no cells, if the sender is done with the frame.

    bool is_last() const { return belief.precisions.empty(); }

    Bytes to_bytes() const;
    //! Refuses anything that is damaged, of another version or out of range.
    static BeliefMessage from_bytes(std::span<const std::uint8_t> bytes);
};

} // namespace gr::ngma

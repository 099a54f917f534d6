// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/fec/ldpc_decoder.h"

namespace gr::ngma {

//! Any receiver on a block of symbols whose channel is known, with or without LDPC in the loop.
class BlockReceiver
{
public:
    //! Each user's bits are whole codewords. Sent bit i of one is code bit interleaver[i].
    struct Coding {
        LdpcCode code;
        std::vector<int> interleaver;
        int iterations;
    };

    struct Result {
        Bits bits;              //!< [user][bit]: decisions, on the information bits if coded
        std::vector<float> llr; //!< [user][bit]: posteriors of the sent bits
        int iterations = 0;
    };

    BlockReceiver(const SignalMap& map, const DetectorOptions& options, int iterations,
                  std::optional<Coding> coding);

    const SignalMap& map() const { return d_detector->map(); }

    //! \param taps  [transmitter][symbol][sample][delay], with `width` delays
    //! \param noise for each symbol
    void receive(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                 std::span<const float> noise, Result& result);

private:
    bool decode(const Coding& coding, Result& result);

    std::unique_ptr<Detector> d_detector;
    int d_iterations;
    std::optional<Coding> d_coding;
    LdpcDecoder d_decoder;
    std::vector<Taps> d_taps;
    std::vector<bool> d_converged;
    std::vector<float> d_word;
    std::vector<float> d_posterior;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/fec/ldpc_decoder.h"

namespace gr::ngma {

//! Any receiver on a block of symbols whose channel is known, with or without LDPC in the loop.
class BlockReceiver
{
public:
    //! A stream's bits are whole codewords. Sent bit i of one is code bit interleaver[i].
    struct Coding {
        LdpcCode code;
        std::vector<int> interleaver;
        int iterations;
    };

    struct Result {
        Bits bits;              //!< [stream][bit]: decisions, on the information bits if coded
        std::vector<float> llr; //!< [stream][bit]: posteriors of the sent bits
        int iterations = 0;
    };

    //! \param codings one for each stream, or none
    BlockReceiver(std::unique_ptr<Detector> detector, int iterations, std::vector<Coding> codings);

    const Detector::Shape& shape() const { return d_detector->shape(); }

    //! \param taps  [transmitter][symbol][sample][delay], with `width` delays
    //! \param noise for each symbol
    void receive(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                 std::span<const float> noise, Result& result);

private:
    bool decode(Result& result);
    bool decode_word(const Coding& coding, std::span<const float> llr, std::span<std::uint8_t> bits,
                     std::span<float> posterior);

    std::unique_ptr<Detector> d_detector;
    int d_iterations;
    std::vector<Coding> d_codings;
    LdpcDecoder d_decoder;
    std::vector<Taps> d_taps;
    std::vector<bool> d_converged;
    std::vector<float> d_word;
    std::vector<float> d_posterior;
};

} // namespace gr::ngma

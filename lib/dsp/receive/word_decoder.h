// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/fec/ldpc_decoder.h"
#include "dsp/receive/decoder.h"

namespace gr::ngma {

//! A stream's bits are whole codewords. Sent bit i of one is code bit interleaver[i].
struct Coding {
    LdpcCode code;
    std::vector<int> interleaver; //!< Empty for none.
    int iterations;
};

//! Decodes bare codewords, without a frame. With no codes, it passes the detector's LLRs on.
class WordDecoder final : public Decoder
{
public:
    //! \param codings one for each stream, or none
    WordDecoder(std::vector<Coding> codings, const Detector::Shape& shape);

    void start(int symbols);
    bool decode(const Detector& detector) override;
    std::span<const float> posterior() const override { return d_posterior; }
    bool has_code() const override { return !d_codings.empty(); }

    //! [stream][bit]: decisions, on the information bits if there is a code.
    const Bits& bits() const { return d_bits; }

private:
    bool pass_on(const Detector& detector);
    bool decode_word(const Coding& coding, std::span<const float> llr, std::span<std::uint8_t> bits,
                     std::span<float> posterior);

    std::vector<Coding> d_codings;
    std::vector<int> d_stream_bits; // In a symbol.
    LdpcDecoder d_decoder;
    int d_passes = 0;
    Bits d_bits;
    std::vector<float> d_posterior;
    std::vector<bool> d_converged; // By word.
    std::vector<float> d_word;
    std::vector<float> d_word_posterior;
};

} // namespace gr::ngma

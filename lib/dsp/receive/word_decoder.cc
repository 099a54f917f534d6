// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/word_decoder.h"

#include "dsp/support/checks.h"
#include "dsp/support/soft_bits.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {

WordDecoder::WordDecoder(std::vector<Coding> codings, const Detector::Shape& shape)
    : d_codings(std::move(codings)),
      d_stream_bits(shape.stream_bits),
      d_decoder({.iterations = d_codings.empty() ? 1 : d_codings[0].iterations})
{
    for (Coding& coding : d_codings) {
        check_size("the list of codes", d_codings.size(), d_stream_bits.size());
        std::vector<int> in_order(coding.code.n());
        std::iota(in_order.begin(), in_order.end(), 0);
        std::vector<int> sorted = coding.interleaver;
        std::ranges::sort(sorted);
        if (sorted.empty()) {
            coding.interleaver = in_order;
        } else if (sorted != in_order) {
            refuse("the interleaver has ", sorted.size(),
                   " entries; it must hold each number from 0 to ", in_order.size() - 1, " once");
        }
    }
}

void WordDecoder::start(int symbols)
{
    const std::size_t count = symbols;
    d_passes = 0;
    d_posterior.assign(count * std::reduce(d_stream_bits.begin(), d_stream_bits.end()), 0.0F);
    d_converged.clear();
    d_bits.assign(has_code() ? 0 : d_posterior.size(), 0);
    for (std::size_t stream = 0; stream < d_codings.size(); ++stream) {
        const LdpcCode& code = d_codings[stream].code;
        const std::size_t words =
            whole_units("each user's part of the block", count * d_stream_bits[stream], code.n());
        d_converged.resize(d_converged.size() + words, false);
        d_bits.resize(d_bits.size() + words * code.k());
    }
}

bool WordDecoder::pass_on(const Detector& detector)
{
    std::ranges::copy(detector.llr(), d_posterior.begin());
    std::ranges::transform(d_posterior, d_bits.begin(), [](float llr) { return llr < 0; });

    // A first pass can be sure and wrong; only a second holds its beliefs to the samples.
    return ++d_passes > 1 && detector.turn_of(0) != Detector::Turn::later &&
           std::ranges::all_of(d_posterior, [](float llr) { return std::abs(llr) > certain_llr; });
}

bool WordDecoder::decode(const Detector& detector)
{
    if (!has_code()) {
        return pass_on(detector);
    }
    // Bit errors are counted in every stream, so one whose turn is later is decoded too.
    std::span bits(d_bits);
    auto converged = d_converged.begin();
    for (int stream = 0; stream < count_of(d_codings); ++stream) {
        const Coding& coding = d_codings[stream];
        const auto llr = detector.stream_of(detector.llr(), stream);
        const auto posterior = detector.stream_of(std::span(d_posterior), stream);
        const std::size_t n = coding.code.n();
        for (std::size_t word = 0; word < llr.size() / n; ++word, ++converged) {
            *converged = *converged || detector.turn_of(stream) == Detector::Turn::never ||
                         decode_word(coding, nth(llr, word, n), bits.first(coding.code.k()),
                                     nth(posterior, word, n));
            bits = bits.subspan(coding.code.k());
        }
    }
    return std::ranges::find(d_converged, false) == d_converged.end();
}

bool WordDecoder::decode_word(const Coding& coding, std::span<const float> llr,
                              std::span<std::uint8_t> bits, std::span<float> posterior)
{
    d_word.resize(llr.size());
    d_word_posterior.resize(llr.size());
    for (std::size_t i = 0; i < llr.size(); ++i) {
        d_word[coding.interleaver[i]] = llr[i];
    }
    const bool converged = d_decoder.decode(coding.code, d_word, bits, d_word_posterior).converged;
    if (converged) {
        make_certain(d_word_posterior);
    }
    for (std::size_t i = 0; i < llr.size(); ++i) {
        posterior[i] = d_word_posterior[coding.interleaver[i]];
    }
    return converged;
}

} // namespace gr::ngma

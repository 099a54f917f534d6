// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/block_receiver.h"

#include "dsp/equalise/equalizer.h"
#include "dsp/support/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {

BlockReceiver::BlockReceiver(std::unique_ptr<Detector> detector, int iterations,
                             std::vector<Coding> codings)
    : d_detector(std::move(detector)),
      d_iterations(checked("iterations", iterations, 1, max_receiver_iterations)),
      d_codings(std::move(codings)),
      d_decoder({.iterations = d_codings.empty() ? 1 : d_codings[0].iterations}),
      d_taps(shape().transmitters)
{
    for (Coding& coding : d_codings) {
        check_size("the list of codes", d_codings.size(), shape().stream_bits.size());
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

void BlockReceiver::receive(std::span<const Sample> samples, std::span<const Sample> taps,
                            int width, std::span<const float> noise, Result& result)
{
    const Waveform& waveform = *shape().waveform;
    checked_tap_count(waveform, width);
    check_size("samples", samples.size(), noise.size() * waveform.symbol_length());
    check_size("taps", taps.size(), d_taps.size() * samples.size() * width);
    for (std::size_t j = 0; j < d_taps.size(); ++j) {
        d_taps[j].read_per_sample(nth(taps, j, samples.size() * width), width, waveform);
    }
    d_detector->start(count_of(noise));
    result.llr.resize(d_detector->llr().size());
    const bool coded = !d_codings.empty();
    d_converged.clear();
    result.bits.clear();
    for (std::size_t stream = 0; stream < d_codings.size(); ++stream) {
        const LdpcCode& code = d_codings[stream].code;
        const std::size_t words = whole_units("each user's part of the block",
                                              noise.size() * shape().stream_bits[stream], code.n());
        d_converged.resize(d_converged.size() + words, false);
        result.bits.resize(result.bits.size() + words * code.k());
    }

    for (result.iterations = 1;; ++result.iterations) {
        d_detector->detect({{0, count_of(noise)}, samples, d_taps, noise});
        // A first pass can be sure and wrong; only a second holds its beliefs to the samples.
        const bool done =
            coded ? decode(result)
                  : result.iterations > 1 && std::ranges::all_of(d_detector->llr(), [](float llr) {
                        return std::abs(llr) > certain_llr;
                    });
        if (done || !d_detector->iterates() || result.iterations == d_iterations) {
            break;
        }
        d_detector->feed_back(std::span(result.llr).first(coded ? result.llr.size() : 0));
    }

    if (!coded) {
        std::ranges::copy(d_detector->llr(), result.llr.begin());
        result.bits.resize(result.llr.size());
        std::ranges::transform(result.llr, result.bits.begin(), [](float llr) { return llr < 0; });
    }
}

bool BlockReceiver::decode(Result& result)
{
    std::span bits(result.bits);
    auto converged = d_converged.begin();
    for (int stream = 0; stream < count_of(d_codings); ++stream) {
        const Coding& coding = d_codings[stream];
        const auto llr = d_detector->stream_of(d_detector->llr(), stream);
        const auto posterior = d_detector->stream_of(std::span(result.llr), stream);
        const std::size_t n = coding.code.n();
        for (std::size_t word = 0; word < llr.size() / n; ++word, ++converged) {
            *converged = *converged || d_detector->turn_of(stream) == Detector::Turn::never ||
                         decode_word(coding, nth(llr, word, n), bits.first(coding.code.k()),
                                     nth(posterior, word, n));
            bits = bits.subspan(coding.code.k());
        }
    }
    return std::ranges::find(d_converged, false) == d_converged.end();
}

bool BlockReceiver::decode_word(const Coding& coding, std::span<const float> llr,
                                std::span<std::uint8_t> bits, std::span<float> posterior)
{
    d_word.resize(llr.size());
    d_posterior.resize(llr.size());
    for (std::size_t i = 0; i < llr.size(); ++i) {
        d_word[coding.interleaver[i]] = llr[i];
    }
    const bool converged = d_decoder.decode(coding.code, d_word, bits, d_posterior).converged;
    if (converged) {
        make_certain(d_posterior);
    }
    for (std::size_t i = 0; i < llr.size(); ++i) {
        posterior[i] = d_posterior[coding.interleaver[i]];
    }
    return converged;
}

} // namespace gr::ngma

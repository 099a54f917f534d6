// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/block_receiver.h"

#include "dsp/equalise/equalizer.h"
#include "dsp/support/checks.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {

BlockReceiver::BlockReceiver(const SignalMap& map, const DetectorOptions& options, int iterations,
                             std::optional<Coding> coding)
    : d_detector(Detector::make(map, options)),
      d_iterations(checked("iterations", iterations, 1, max_receiver_iterations)),
      d_coding(std::move(coding)),
      d_decoder({.iterations = d_coding ? d_coding->iterations : 1}),
      d_taps(map.transmitters())
{
    if (d_coding) {
        std::vector<int> in_order(d_coding->code.n());
        std::iota(in_order.begin(), in_order.end(), 0);
        std::vector<int> sorted = d_coding->interleaver;
        std::ranges::sort(sorted);
        if (sorted.empty()) {
            d_coding->interleaver = in_order;
        } else if (sorted != in_order) {
            refuse("the interleaver has ", sorted.size(),
                   " entries; it must hold each number from 0 to ", in_order.size() - 1, " once");
        }
    }
}

void BlockReceiver::receive(std::span<const Sample> samples, std::span<const Sample> taps,
                            int width, std::span<const float> noise, Result& result)
{
    const Waveform& waveform = *map().waveform();
    checked_tap_count(waveform, width);
    check_size("samples", samples.size(), noise.size() * waveform.symbol_length());
    check_size("taps", taps.size(), d_taps.size() * samples.size() * width);
    for (std::size_t j = 0; j < d_taps.size(); ++j) {
        d_taps[j].read_per_sample(nth(taps, j, samples.size() * width), width, waveform);
    }
    d_detector->start(count_of(noise));
    result.llr.resize(d_detector->llr().size());
    if (d_coding) {
        const std::size_t words =
            map().users() * whole_units("each user's part of the block",
                                        noise.size() * map().bits(), d_coding->code.n());
        d_converged.assign(words, false);
        result.bits.resize(words * d_coding->code.k());
    }

    for (result.iterations = 1;; ++result.iterations) {
        d_detector->detect({{0, count_of(noise)}, samples, d_taps, noise});
        const bool done = d_coding ? decode(*d_coding, result)
                                   : std::ranges::all_of(d_detector->llr(), [](float llr) {
                                         return std::abs(llr) > certain_llr;
                                     });
        if (done || !d_detector->iterates() || result.iterations == d_iterations) {
            break;
        }
        d_detector->feed_back(std::span(result.llr).first(d_coding ? result.llr.size() : 0));
    }

    if (!d_coding) {
        std::ranges::copy(d_detector->llr(), result.llr.begin());
        result.bits.resize(result.llr.size());
        std::ranges::transform(result.llr, result.bits.begin(), [](float llr) { return llr < 0; });
    }
}

bool BlockReceiver::decode(const Coding& coding, Result& result)
{
    const std::size_t n = coding.code.n();
    d_word.resize(n);
    d_posterior.resize(n);
    for (std::size_t word = 0; word < d_converged.size(); ++word) {
        if (d_converged[word]) {
            continue;
        }
        for (std::size_t i = 0; i < n; ++i) {
            d_word[coding.interleaver[i]] = d_detector->llr()[word * n + i];
        }
        const auto bits = nth(std::span(result.bits), word, coding.code.k());
        d_converged[word] = d_decoder.decode(coding.code, d_word, bits, d_posterior).converged;
        if (d_converged[word]) {
            make_certain(d_posterior);
        }
        for (std::size_t i = 0; i < n; ++i) {
            result.llr[word * n + i] = d_posterior[coding.interleaver[i]];
        }
    }
    return std::ranges::find(d_converged, false) == d_converged.end();
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cooperate/receiver_network.h"

#include "dsp/equalise/equalizer.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {

ReceiverNetwork::ReceiverNetwork(const SignalMap& map, const DetectorOptions& options,
                                 std::string_view structure, ConsensusOptions consensus)
    : d_map(map),
      d_iterations(options.iterations),
      d_structure(static_cast<Structure>(
          choose("cooperation", structure, std::array{"joint", "separate", "separate-printed"}))),
      d_consensus(std::move(consensus)),
      d_mpa(map.layout(), options.mpa_iterations, options.mpa_algorithm),
      d_taps(nodes())
{
    for (int node = 0; node < nodes(); ++node) {
        d_detectors.push_back(Detector::make(map, options));
    }
}

void ReceiverNetwork::receive(std::span<const Sample> samples, std::span<const Sample> taps,
                              int width, std::span<const float> noise, std::span<float> llr)
{
    const Waveform& waveform = *d_map.waveform();
    const std::size_t symbols = whole_units("noise", noise.size(), nodes());
    check_size("samples", samples.size(), noise.size() * waveform.symbol_length());
    check_size("taps", taps.size(), samples.size() * checked_tap_count(waveform, width));
    for (int node = 0; node < nodes(); ++node) {
        d_taps[node].read_per_sample(nth(taps, node, taps.size() / nodes()), width, waveform);
        d_detectors[node]->start(static_cast<int>(symbols));
    }
    d_means.resize(noise.size() * d_map.cells());
    d_variances.resize(d_means.size());

    for (int pass = 1; pass <= d_iterations; ++pass) {
        // No node can go on before all have equalised, so a pass that agrees is run twice.
        detect_all(samples, noise, false);
        if (d_structure == Structure::joint ||
            (d_structure == Structure::separate && pass == d_iterations)) {
            d_consensus.agree(d_means, d_variances);
            detect_all(samples, noise, true);
        }
        for (int node = 0; node < nodes() && pass < d_iterations; ++node) {
            d_detectors[node]->feed_back({});
        }
    }
    for (int node = 0; node < nodes(); ++node) {
        std::ranges::copy(d_detectors[node]->llr(), nth(llr, node, llr.size() / nodes()).begin());
    }
    if (d_structure == Structure::separate_printed) {
        agree_on_posteriors(llr);
    }
}

void ReceiverNetwork::detect_all(std::span<const Sample> samples, std::span<const float> noise,
                                 bool agreed)
{
    for (int node = 0; node < nodes(); ++node) {
        const auto own = [&](auto all) { return nth(all, node, all.size() / nodes()); };
        const BeliefExchange exchange = [&](std::span<Sample> means, std::span<float> variances) {
            if (agreed) {
                std::ranges::copy(own(std::span(d_means)), means.begin());
                std::ranges::copy(own(std::span(d_variances)), variances.begin());
            } else {
                std::ranges::copy(means, own(std::span(d_means)).begin());
                std::ranges::copy(variances, own(std::span(d_variances)).begin());
            }
        };
        d_detectors[node]->detect({{0, count_of(own(noise))},
                                   own(samples),
                                   own(std::span(d_taps)),
                                   own(noise),
                                   &exchange});
    }
}

void ReceiverNetwork::agree_on_posteriors(std::span<float> llr)
{
    d_mpa.detect(Samples(d_means), std::vector(d_variances), {}, {}, {d_means, d_variances});
    // The paper's own threshold of certainty.
    for (float& variance : d_variances) {
        variance = std::max(variance, 1e-3F);
    }
    d_consensus.agree(d_means, d_variances);
    std::vector<float*> rows(d_map.users());
    for (int node = 0; node < nodes(); ++node) {
        const auto own = [&](auto all) { return nth(all, node, all.size() / nodes()); };
        for (int user = 0; user < d_map.users(); ++user) {
            rows[user] = nth(own(llr), user, own(llr).size() / rows.size()).data();
        }
        d_mpa.detect(own(std::span(d_means)), own(std::span(d_variances)), rows);
    }
}

} // namespace gr::ngma

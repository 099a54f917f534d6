// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/cooperate/receiver_network.h"

#include "dsp/detect/detectors.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {

ReceiverNetwork::ReceiverNetwork(const SignalMap& map, const DetectorOptions& options,
                                 std::string_view structure, const ConsensusOptions& consensus)
    : Detector(
          {map.waveform(), 1, std::vector(consensus.neighbours.size() * map.users(), map.bits())},
          1),
      d_map(map),
      d_iterations(options.iterations),
      d_structure(static_cast<Structure>(
          choose("cooperation", structure, std::array{"joint", "separate", "separate-printed"}))),
      d_consensus(consensus),
      d_mpa(map.layout(), options.mpa_iterations, options.mpa_algorithm)
{
    for (int node = 0; node < nodes(); ++node) {
        d_detectors.push_back(make_detector(map, options));
    }
}

void ReceiverNetwork::reset()
{
    d_pass = 1;
    // [node][symbol][cell]
    d_estimates.resize(d_detectors.size() * symbols() * d_map.cells());
    d_variances.resize(d_estimates.size());
    for (const auto& detector : d_detectors) {
        detector->start(symbols());
    }
}

void ReceiverNetwork::run(const Reception& reception)
{
    check_size("the window", reception.symbols.count, symbols());
    // No node can go on before all have equalised, so a pass that agrees is run twice.
    detect_all(reception, false);
    if (d_structure == Structure::joint || (d_structure == Structure::separate && is_last())) {
        d_consensus.agree(d_estimates, d_variances);
        detect_all(reception, true);
    }
    for (int node = 0; node < nodes(); ++node) {
        std::ranges::copy(d_detectors[node]->llr(), own_llr(node * d_map.users(), 0).data());
    }
    if (d_structure == Structure::separate_printed && is_last()) {
        agree_on_posteriors();
    }
}

void ReceiverNetwork::learn(std::span<const float> /*posterior*/)
{
    ++d_pass;
    for (const auto& detector : d_detectors) {
        detector->feed_back({});
    }
}

void ReceiverNetwork::detect_all(const Reception& reception, bool agreed)
{
    for (int node = 0; node < nodes(); ++node) {
        const auto own = [&](auto all) { return nth(all, node, all.size() / nodes()); };
        const BeliefExchange exchange = [&](std::span<Sample> means, std::span<float> variances) {
            if (agreed) {
                std::ranges::copy(own(std::span(d_estimates)), means.begin());
                std::ranges::copy(own(std::span(d_variances)), variances.begin());
            } else {
                std::ranges::copy(means, own(std::span(d_estimates)).begin());
                std::ranges::copy(variances, own(std::span(d_variances)).begin());
            }
        };
        Reception heard = reception.at_antenna(node);
        heard.exchange = &exchange;
        d_detectors[node]->detect(heard);
    }
}

void ReceiverNetwork::agree_on_posteriors()
{
    d_mpa.detect(Samples(d_estimates), std::vector(d_variances), {}, {},
                 {d_estimates, d_variances});
    // The paper's own threshold of certainty.
    for (float& variance : d_variances) {
        variance = std::max(variance, 1e-3F);
    }
    d_consensus.agree(d_estimates, d_variances);

    const auto rows = llr_rows(0);
    for (int node = 0; node < nodes(); ++node) {
        const auto own = [&](auto all) { return nth(all, node, all.size() / nodes()); };
        d_mpa.detect(own(std::span(d_estimates)), own(std::span(d_variances)), own(rows));
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/preamble_detector.h"

#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// A sum of n such statistics passes x with probability exp(-x) sum_{k < n} x^k / k!.
double threshold_for(double false_alarm_probability, int antennas)
{
    const double alone =
        -std::log(checked("false_alarm_probability", false_alarm_probability, 1e-30, 0.01));
    double threshold = alone;
    for (int step = 0; step < 20; ++step) {
        double sum = 1;
        for (int k = antennas - 1; k > 0; --k) {
            sum = 1 + sum * threshold / k;
        }
        threshold = alone + std::log(sum);
    }
    return threshold;
}

} // namespace

PreambleDetector::PreambleDetector(double false_alarm_probability, double min_statistic,
                                   int antennas)
    : d_threshold(std::max(min_statistic, threshold_for(false_alarm_probability, antennas))),
      d_decorrelator(antennas),
      d_branches(antennas)
{
}

void PreambleDetector::push(std::span<const Sample> symbols, std::deque<Detection>& detections)
{
    for (std::size_t first = 0; first < symbols.size() / d_branches.size(); first += stride) {
        test(multiply(symbols, first), detections);
        if (d_branches.size() > 1 && d_tests % per_segment == 0) {
            d_decorrelator.learn(d_recent);
        }
    }
}

// Both samples of a product pass the decorrelator as it is now, so its changes turn no phase.
PreambleDetector::Latest PreambleDetector::multiply(std::span<const Sample> symbols,
                                                    std::size_t first)
{
    const std::size_t antennas = d_branches.size();
    const std::size_t count = symbols.size() / antennas;
    const std::size_t slot = static_cast<std::size_t>(d_tests) % per_segment * stride;
    std::array<Stride, max_antennas> now;
    std::array<Stride, max_antennas> earlier;
    Latest latest{};
    for (std::size_t branch = 0; branch < antennas; ++branch) {
        std::copy_n(&symbols[branch * count + first], stride, now[branch].begin());
        std::copy_n(&d_recent[branch][slot], stride, earlier[branch].begin());
        std::ranges::copy(now[branch], &d_recent[branch][slot]);
        d_decorrelator.apply(branch, now);
        d_decorrelator.apply(branch, earlier);
        Sums sums;
        for (std::size_t i = 0; i < stride; ++i) {
            const auto product = std::complex<double>(now[branch][i]) *
                                 std::conj(std::complex<double>(earlier[branch][i]));
            sums.product += product;
            sums.variance += std::norm(product);
        }
        latest[branch] = sums;
    }
    return latest;
}

PreambleDetector::Sums PreambleDetector::Branch::add(const Sums& latest, std::size_t newest)
{
    // The newest sums are stored last, since reading back what was just written stalls a processor.
    Sums segment;
    for (std::size_t older = 1; older < per_segment; ++older) {
        const Sums& sums = strides[(newest + older) % per_segment];
        segment.product += sums.product;
        segment.variance += sums.variance;
    }
    segment.product += latest.product;
    segment.variance += latest.variance;

    Sums total;
    for (int i = 0; i + 2 < preamble::segments; ++i) {
        const Sums& sums = segments[(newest + (i + 1UL) * per_segment) % kept];
        total.product += static_cast<double>(preamble::change(i)) * sums.product;
        total.variance += sums.variance;
    }
    total.product +=
        static_cast<double>(preamble::change(preamble::segments - 2)) * segment.product;
    total.variance += segment.variance;
    strides[newest % per_segment] = latest;
    segments[newest % kept] = segment;
    return total;
}

void PreambleDetector::test(const Latest& latest, std::deque<Detection>& detections)
{
    const auto newest = static_cast<std::size_t>(d_tests++);
    Latest totals;
    double statistic = 0;
    for (std::size_t branch = 0; branch < d_branches.size(); ++branch) {
        const Sums& total = totals[branch] = d_branches[branch].add(latest[branch], newest);
        statistic += total.variance > 0 ? std::norm(total.product) / total.variance : 0;
    }

    // Side peaks lie within a preamble's length of the true one, so hold each peak that long.
    const std::int64_t start = symbols_seen() - preamble::length;
    if (statistic > std::max(d_threshold, d_peak)) {
        // Each branch's phase counts as much as its statistic.
        std::complex<double> turn;
        for (const Sums& total : std::span(totals).first(d_branches.size())) {
            turn +=
                total.variance > 0 ? total.product * std::abs(total.product) / total.variance : 0;
        }
        d_peak = statistic;
        d_best = {start, cycles_of(turn) / preamble::segment_length};
    } else if (d_peak > 0 && start - d_best.start >= preamble::length) {
        detections.push_back(d_best);
        d_peak = 0;
    }
}

} // namespace gr::ngma

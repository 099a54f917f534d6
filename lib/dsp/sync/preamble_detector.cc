// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/preamble_detector.h"

#include "dsp/support/checks.h"

namespace gr::ngma {

PreambleDetector::PreambleDetector(double false_alarm_probability, double min_statistic)
    : d_threshold(std::max(min_statistic, -std::log(checked("false_alarm_probability",
                                                            false_alarm_probability, 1e-30, 0.01))))
{
}

void PreambleDetector::push(std::span<const Sample> symbols, std::deque<Detection>& detections)
{
    for (; !symbols.empty(); symbols = symbols.subspan(stride)) {
        const auto slot = static_cast<std::size_t>(d_tests) % per_segment;
        Sums sums;
        for (std::size_t i = 0; i < stride; ++i) {
            Sample& earlier = d_recent[slot * stride + i];
            const auto product =
                std::complex<double>(symbols[i]) * std::conj(std::complex<double>(earlier));
            sums.product += product;
            sums.variance += std::norm(product);
            earlier = symbols[i];
        }
        test(sums, detections);
    }
}

void PreambleDetector::test(const Sums& latest, std::deque<Detection>& detections)
{
    const auto newest = static_cast<std::size_t>(d_tests++);
    // The newest sums are stored last, since reading back what was just written stalls a processor.
    Sums segment;
    for (std::size_t older = 1; older < per_segment; ++older) {
        const Sums& sums = d_strides[(newest + older) % per_segment];
        segment.product += sums.product;
        segment.variance += sums.variance;
    }
    segment.product += latest.product;
    segment.variance += latest.variance;

    Sums total;
    for (int i = 0; i + 2 < preamble::segments; ++i) {
        const Sums& sums = d_segments[(newest + (i + 1UL) * per_segment) % kept];
        total.product += static_cast<double>(preamble::change(i)) * sums.product;
        total.variance += sums.variance;
    }
    total.product +=
        static_cast<double>(preamble::change(preamble::segments - 2)) * segment.product;
    total.variance += segment.variance;
    d_strides[newest % per_segment] = latest;
    d_segments[newest % kept] = segment;

    // Side peaks lie within a preamble's length of the true one, so hold each peak that long.
    const std::int64_t start = symbols_seen() - preamble::length;
    if (std::norm(total.product) > std::max(d_threshold, d_peak) * total.variance) {
        d_peak = std::norm(total.product) / total.variance;
        d_best = {start, cycles_of(total.product) / preamble::segment_length};
    } else if (d_peak > 0 && start - d_best.start >= preamble::length) {
        detections.push_back(d_best);
        d_peak = 0;
    }
}

} // namespace gr::ngma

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
        d_strides[slot] = sums;
        test(detections);
    }
}

void PreambleDetector::test(std::deque<Detection>& detections)
{
    const auto newest = static_cast<std::size_t>(d_tests++);
    Sums segment;
    for (const Sums& sums : d_strides) {
        segment.product += sums.product;
        segment.variance += sums.variance;
    }
    d_segments[newest % kept] = segment;

    Sums total;
    for (int i = 0; i + 1 < preamble::segments; ++i) {
        const Sums& sums = d_segments[(newest + (i + 1UL) * per_segment) % kept];
        total.product += static_cast<double>(preamble::change(i)) * sums.product;
        total.variance += sums.variance;
    }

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

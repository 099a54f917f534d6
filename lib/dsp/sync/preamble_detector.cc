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
    const std::size_t all = symbols.size() / d_branches.size() / stride;
    for (std::size_t first = 0; first < all; first += most_tests) {
        const std::size_t tests = std::min(all - first, most_tests);
        multiply(symbols, first, tests);
        std::array<double, most_tests> statistics{};
        for (Branch& branch : d_branches) {
            branch.real.add_up(tests, true);
            branch.imag.add_up(tests, true);
            branch.variance.add_up(tests, false);
            for (std::size_t i = 0; i < tests; ++i) {
                const std::complex product(branch.real.totals[i], branch.imag.totals[i]);
                statistics[i] += std::norm(product) / std::max(branch.variance.totals[i], 1e-300);
            }
        }
        for (std::size_t i = 0; i < tests; ++i) {
            test(i, statistics[i], detections);
        }
    }
}

// Up to each end of a segment, where the decorrelator learns. Both samples of a product pass it as
// it is now, so its changes turn no phase.
void PreambleDetector::multiply(std::span<const Sample> symbols, std::size_t first,
                                std::size_t tests)
{
    const std::size_t antennas = d_branches.size();
    Segments now{};
    Segments earlier{};
    for (std::size_t done = 0; done < tests;) {
        const std::size_t slot = (static_cast<std::size_t>(d_tests) + done) % per_segment;
        const std::size_t run = std::min(per_segment - slot, tests - done);
        for (std::size_t branch = 0; branch < antennas; ++branch) {
            const auto fresh = nth(symbols, branch, symbols.size() / antennas)
                                   .subspan((first + done) * stride, run * stride);
            Sample* recent = &d_recent[branch][slot * stride];
            if (antennas == 1) {
                d_branches[0].multiply(fresh.data(), recent, done, run);
            } else {
                std::ranges::copy(fresh, now[branch].begin());
                std::copy_n(recent, fresh.size(), earlier[branch].begin());
                d_decorrelator.apply(branch, now);
                d_decorrelator.apply(branch, earlier);
                d_branches[branch].multiply(now[branch].data(), earlier[branch].data(), done, run);
            }
            std::ranges::copy(fresh, recent);
        }
        done += run;
        if (antennas > 1 && slot + run == per_segment) {
            d_decorrelator.learn(d_recent);
        }
    }
}

// A product of two samples fits a float, but its square may not.
void PreambleDetector::Branch::multiply(const Sample* now, const Sample* earlier, std::size_t first,
                                        std::size_t tests)
{
    std::array<double, preamble::segment_length> re;
    std::array<double, preamble::segment_length> im;
    const float* a = as_floats(now);
    const float* b = as_floats(earlier);
    for (std::size_t t = 0; t < tests * stride; ++t) {
        re[t] = a[2 * t] * b[2 * t] + a[2 * t + 1] * b[2 * t + 1];
        im[t] = a[2 * t + 1] * b[2 * t] - a[2 * t] * b[2 * t + 1];
    }
    for (std::size_t test = 0; test < tests; ++test) {
        std::array<double, 3> sums{};
        for (std::size_t t = test * stride; t < (test + 1) * stride; ++t) {
            sums = {sums[0] + re[t], sums[1] + im[t], sums[2] + (re[t] * re[t] + im[t] * im[t])};
        }
        const std::size_t at = per_segment + first + test;
        real.strides[at] = sums[0];
        imag.strides[at] = sums[1];
        variance.strides[at] = sums[2];
    }
}

void PreambleDetector::Sums::add_up(std::size_t tests, bool follows_signs)
{
    constexpr std::size_t past = per_segment * (preamble::segments - 1);
    std::array<double, preamble::segments - 1> signs{};
    for (int k = 0; k < count_of(signs); ++k) {
        signs[k] = follows_signs ? preamble::change(k) : 1;
    }
    for (std::size_t i = 0; i < tests; ++i) {
        double sum = 0;
        for (std::size_t k = 1; k <= per_segment; ++k) {
            sum += strides[i + k];
        }
        segments[past + i] = sum;
    }
    for (std::size_t i = 0; i < tests; ++i) {
        double sum = 0;
        for (std::size_t k = 0; k < signs.size(); ++k) {
            sum += signs[k] * segments[i + (k + 1) * per_segment];
        }
        totals[i] = sum;
    }
    std::copy_n(&strides[tests], per_segment, strides.begin());
    std::copy_n(&segments[tests], past, segments.begin());
}

void PreambleDetector::test(std::size_t index, double statistic, std::deque<Detection>& detections)
{
    ++d_tests;
    // Side peaks lie within a preamble's length of the true one, so hold each peak that long.
    const std::int64_t start = symbols_seen() - preamble::length;
    if (statistic > std::max(d_threshold, d_peak)) {
        // Each branch's phase counts as much as its statistic.
        std::complex<double> turn;
        for (const Branch& branch : d_branches) {
            const std::complex product(branch.real.totals[index], branch.imag.totals[index]);
            turn += product * std::abs(product) / std::max(branch.variance.totals[index], 1e-300);
        }
        d_peak = statistic;
        d_best = {start, cycles_of(turn) / preamble::segment_length};
    } else if (d_peak > 0 && start - d_best.start >= preamble::length) {
        detections.push_back(d_best);
        d_peak = 0;
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/sync/interference.h"

#include <deque>

namespace gr::ngma {

//! Finds the preamble's pattern of repeats in a stream at the symbol rate.
//!
//! With z[t] = r[t + 32] conj(r[t]) and the preamble's sign changes c, the statistic is
//! |sum c z|^2 / sum |z|^2. It is divided by its own variance, so in noise of any level, steady or
//! not, it exceeds x with probability exp(-x) or less. No sum is recursive: nothing can poison it.
//!
//! Several antennas are decorrelated first. Each branch has such a statistic, and they are added.
class PreambleDetector
{
public:
    //! The statistic is tested once in this many symbol periods.
    static constexpr int stride = 4;

    //! A detection is reported at most this many symbol periods after the preamble's start.
    static constexpr int delay = 2 * preamble::length + stride;

    struct Detection {
        std::int64_t start; //!< In symbol periods, to within a few.
        double frequency;   //!< In cycles per symbol period, modulo 1 / 32.
    };

    //! \param false_alarm_probability for each test
    //! \param min_statistic raises the threshold that follows from it
    PreambleDetector(double false_alarm_probability, double min_statistic, int antennas);

    //! \param symbols [antenna][symbol], a multiple of `stride` for each
    void push(std::span<const Sample> symbols, std::deque<Detection>& detections);

    std::int64_t symbols_seen() const { return d_tests * stride; }

private:
    static constexpr std::size_t per_segment = preamble::segment_length / stride;
    static constexpr std::size_t most_tests = 256;

    //! One part of the products, summed over each stride, each segment and each preamble's length.
    //! The first two start with what the next test needs of the past.
    struct Sums {
        std::array<double, per_segment + most_tests> strides{};
        std::array<double, per_segment*(preamble::segments - 1) + most_tests> segments{};
        std::array<double, most_tests> totals{};

        void add_up(std::size_t tests, bool follows_signs);
    };
    struct Branch {
        Sums real;
        Sums imag;
        Sums variance;

        //! Of two runs of samples that are a segment apart, from this test on.
        void multiply(const Sample* now, const Sample* earlier, std::size_t first,
                      std::size_t tests);
    };
    using Segments = std::array<std::array<Sample, preamble::segment_length>, max_antennas>;

    void multiply(std::span<const Sample> symbols, std::size_t first, std::size_t tests);
    void test(std::size_t index, double statistic, std::deque<Detection>& detections);

    double d_threshold;
    std::int64_t d_tests = 0;
    Segments d_recent{};
    Decorrelator d_decorrelator;
    std::vector<Branch> d_branches;
    double d_peak = 0;
    Detection d_best{};
};

} // namespace gr::ngma

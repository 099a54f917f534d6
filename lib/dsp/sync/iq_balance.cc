// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/iq_balance.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {

void IqBalance::learn(std::span<const Sample> samples, double lag, double per_period)
{
    // Enough for an image of -55 dB, and few enough to follow a radio that warms up.
    constexpr double memory = 2e5;
    // Beyond an image of -14 dB, the signal itself keeps to one axis, as BPSK may.
    constexpr double largest_ratio = 0.4;
    const auto whole = static_cast<std::size_t>(lag);
    const auto part = static_cast<float>(lag - static_cast<double>(whole));
    // One sample in a symbol period is all that is new. Once w is known, fewer keep it so.
    const auto stride =
        static_cast<std::size_t>(std::ceil(per_period)) * (d_count < memory ? 1 : 7);
    std::complex<double> square;
    double power = 0;
    double count = 0;
    for (std::size_t t = whole + 1; t < samples.size(); t += stride) {
        const Sample earlier = (1 - part) * samples[t - whole] + part * samples[t - whole - 1];
        const std::complex<double> difference = samples[t] - earlier;
        square += difference * difference;
        power += std::norm(difference);
        ++count;
    }
    if (std::abs(square) < largest_ratio * power) {
        d_count = std::min(d_count, memory) + count;
        d_ratio += (square / power - d_ratio) * (count / d_count);
    }
}

Sample IqBalance::image() const
{
    // Fading and the differences leave about half of the samples independent, each of variance 2.
    constexpr double beyond_chance = 12 * 4;
    const double squared = std::norm(d_ratio);
    return squared * d_count > beyond_chance ? Sample(d_ratio / (1 + std::sqrt(1 - squared)))
                                             : Sample();
}

} // namespace gr::ngma

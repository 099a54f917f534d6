// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/messages.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

constexpr float min_variance = 1e-7F;

// The v for which the mean of v t / (v + t) over the told variances t is the posterior's.
// That mean is concave in v, so Newton's method climbs to it from below.
float matching_variance(float posterior, std::span<const float> told, float ceiling)
{
    if (std::ranges::all_of(told, [&](float variance) { return variance == told[0]; })) {
        return posterior < told[0] ? 1 / (1 / posterior - 1 / told[0]) : ceiling;
    }
    float variance = posterior;
    for (int step = 0; step < 4 && variance < ceiling; ++step) {
        float shares = 0;
        float slope = 0;
        for (const float other : told) {
            const float share = other / (variance + other);
            shares += share;
            slope += share * share;
        }
        variance += (posterior * static_cast<float>(told.size()) - variance * shares) / slope;
    }
    return variance;
}

} // namespace

float make_extrinsic(std::span<Sample> means, float variance, std::span<const Sample> told,
                     std::span<const float> told_variances, float prior_variance)
{
    const float matched =
        matching_variance(std::max(min_variance, variance), told_variances, prior_variance);
    // std::min keeps its first argument against NaN.
    const float extrinsic = std::min(prior_variance, matched);
    if (variance <= min_variance) {
        return min_variance;
    }
    for (std::size_t i = 0; i < means.size(); ++i) {
        means[i] += extrinsic / told_variances[i] * (means[i] - told[i]);
    }
    return extrinsic;
}

void damp(std::span<const Sample> fresh, float fresh_variance, float weight,
          std::span<Sample> means, float& variance)
{
    const float share = fresh_variance <= 100 * min_variance ? 1 : weight;
    for (std::size_t i = 0; i < means.size(); ++i) {
        means[i] += share * (fresh[i] - means[i]);
    }
    variance = std::max(min_variance, variance + share * (fresh_variance - variance));
}

} // namespace gr::ngma

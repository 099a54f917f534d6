// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/burst_shaper.h"
#include "dsp/access/access.h"

#include "dsp/frame/preamble.h"
#include "dsp/support/pulse.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// The detector waits a preamble's length for a better peak, however short the frame is.
constexpr std::size_t min_after_preamble = preamble::length + 2 * BurstShaper::tail;

constexpr int pulse_phases = 4096;

void limit_to_full_scale(Samples& burst)
{
    // Just below 1, so that rounding cannot carry a sample over.
    constexpr float ceiling = 0.9999F;
    int beyond = 0;
    for (const Sample sample : burst) {
        beyond += std::norm(sample) <= ceiling * ceiling ? 0 : 1;
    }
    if (beyond == 0) {
        return;
    }
    float peak = ceiling;
    for (Sample& sample : burst) {
        sample = std::isfinite(std::abs(sample)) ? sample : Sample();
        peak = std::max(peak, std::abs(sample));
    }
    for (Sample& sample : burst) {
        sample = sample / peak * ceiling;
    }
}

} // namespace

BurstShaper::BurstShaper(const LinkConfig& config)
    : d_oversampling(config.settings().samples_per_symbol),
      d_weight(config.access().port_weights()[0]),
      d_pulse(
          [&config](double time) {
              // The streams of one radio share its power.
              return std::sqrt(config.signal_power() * config.transmitters() /
                               config.access().transmitters()) *
                     root_raised_cosine(time, config.settings().rolloff);
          },
          pulse_half_span, pulse_phases)
{
}

std::size_t BurstShaper::burst_length(std::size_t frame_samples) const
{
    const std::size_t symbols =
        pulse_half_span + preamble::length + std::max(frame_samples + tail, min_after_preamble);
    return std::llround(d_oversampling * static_cast<double>(symbols));
}

void BurstShaper::shape(std::span<const Sample> frame, Samples& burst,
                        std::span<const Sample> weights)
{
    if (std::ranges::all_of(frame, [](Sample sample) { return sample == Sample(); })) {
        burst.assign(burst_length(frame.size()), Sample());
        return;
    }
    const Sample weight = weights.empty() ? d_weight : weights[0];
    d_symbols.clear();
    for (const Sample sample : preamble::symbols()) {
        d_symbols.push_back(weight * sample);
    }
    d_symbols.insert(d_symbols.end(), frame.begin(), frame.end());
    burst.resize(burst_length(frame.size()));
    d_pulse.run(d_symbols, -pulse_half_span * Interpolator::one,
                Interpolator::to_position(1 / d_oversampling), burst);
    limit_to_full_scale(burst);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/front_end.h"

#include "dsp/channel/profiles.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {

FrontEnd::FrontEnd(const ChannelSettings& settings)
    : d_settings(settings),
      d_noise_source(settings.seed, Random::Stream::noise),
      d_jitter_source(settings.seed, Random::Stream::phase_noise)
{
}

void FrontEnd::configure(const ChannelSettings& settings)
{
    if (settings.seed != d_settings.seed) {
        *this = FrontEnd(settings);
        return;
    }
    if (settings.model != d_settings.model) {
        d_blocks = 0;
    }
    d_settings = settings;
    if (d_used < block) {
        tune_from(d_used, cycles_of(d_carrier[d_used]));
    }
}

double FrontEnd::noise_power() const
{
    return d_settings.signal_power * d_settings.samples_per_symbol * from_db(-d_settings.snr_db);
}

void FrontEnd::next_block()
{
    d_noise_source.fill_gaussian(d_noise);
    if (d_settings.phase_noise_hz > 0) {
        d_jitter_source.fill_gaussian(d_jitter);
    }
    tune_from(0, d_end_phase);
    d_used = 0;
    ++d_blocks;
}

void FrontEnd::tune_from(int start, double phase)
{
    const double rate = d_settings.sample_rate;
    const double time_s = static_cast<double>(d_blocks) * block / rate;
    const double frequency = (d_settings.cfo_hz + model_offset_hz(d_settings, time_s)) / rate;
    double wander = 0;
    std::fill(d_carrier.begin() + start, d_carrier.end(), Sample(1));
    if (d_settings.phase_noise_hz > 0) {
        // A Wiener process: each step has variance 2 pi linewidth / rate, in radians.
        const double step_cycles = std::sqrt(d_settings.phase_noise_hz / (pi * rate));
        for (int i = start; i < block; ++i) {
            d_carrier[i] = Sample(phasor(wander));
            wander += step_cycles * d_jitter[i].real();
        }
    }
    rotate(&d_carrier[start], phase, frequency, &d_carrier[start], block - start);
    d_end_phase = std::fmod(phase + frequency * (block - start) + wander, 1.0);
}

void FrontEnd::apply(std::span<Sample> samples)
{
    const auto noise_amplitude = static_cast<float>(std::sqrt(noise_power()));
    const auto dc =
        static_cast<float>(std::sqrt(d_settings.signal_power * from_db(d_settings.dc_dbc)));
    // The quadrature mixer has the wrong gain and phase; the in-phase one is the reference.
    const Sample mixer(std::sqrt(from_db(d_settings.iq_gain_db)) *
                       phasor(d_settings.iq_phase_deg / 360));
    while (!samples.empty()) {
        if (d_used == block) {
            next_block();
        }
        const int count = static_cast<int>(std::min<std::size_t>(samples.size(), block - d_used));
        for (int i = 0; i < count; ++i) {
            const Sample mixed =
                samples[i] * d_carrier[d_used + i] + noise_amplitude * d_noise[d_used + i];
            samples[i] = {mixed.real() + dc,
                          mixer.real() * mixed.imag() - mixer.imag() * mixed.real()};
        }
        d_used += count;
        samples = samples.subspan(count);
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/front_end.h"

#include "dsp/channel/nonlinear.h"
#include "dsp/channel/profiles.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

double interference_power(const ChannelSettings& settings)
{
    return settings.interference ? settings.signal_power * from_db(settings.interference_dbc) : 0;
}

// A Wiener process: each sample adds a variance of 2 pi linewidth / rate, in radians. This is the
// factor for the real part of a complex Gaussian number.
double wander_cycles(const ChannelSettings& settings, double samples)
{
    return std::sqrt(samples * settings.phase_noise_hz / (pi * settings.sample_rate));
}

} // namespace

FrontEnd::FrontEnd(const ChannelSettings& settings, int antenna)
    : d_settings(settings),
      d_antenna(antenna),
      d_noise_source(settings.seed + antenna * 0xd1b54a32d192ed03, Random::Stream::noise),
      d_jitter_source(settings.seed, Random::Stream::phase_noise)
{
}

void FrontEnd::configure(const ChannelSettings& settings)
{
    if (settings.seed != d_settings.seed) {
        *this = FrontEnd(settings, d_antenna);
        return;
    }
    if (settings.model != d_settings.model) {
        d_model_start = d_block_start + d_used;
    }
    d_settings = settings;
    if (d_used < block) {
        tune_from(d_used, cycles_of(d_carrier[d_used]));
        play_interference();
    }
}

void FrontEnd::wait(std::int64_t samples)
{
    const std::int64_t now = d_block_start + d_used;
    const auto length = static_cast<double>(samples);
    const double phase = d_used < block ? cycles_of(d_carrier[d_used]) : d_end_phase;
    const double wander = wander_cycles(d_settings, length) * d_jitter_source.gaussian().real();
    d_end_phase = std::fmod(phase + carrier_frequency(now + samples / 2) * length + wander, 1.0);
    d_block_start = now + samples - block;
    d_used = block;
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
    d_block_start += block;
    tune_from(0, d_end_phase);
    play_interference();
    d_used = 0;
}

// In cycles per sample.
double FrontEnd::carrier_frequency(std::int64_t time) const
{
    const double rate = d_settings.sample_rate;
    const double time_s = static_cast<double>(time - d_model_start) / rate;
    return (d_settings.cfo_hz + model_offset_hz(d_settings, time_s)) / rate;
}

// The recording goes round and round, from a place that the seed picks.
void FrontEnd::play_interference()
{
    if (!d_settings.interference) {
        d_interference.fill(Sample());
        return;
    }
    const Samples& recording = *d_settings.interference;
    const auto length = std::ssize(recording);
    const double share = Random(d_settings.seed, Random::Stream::interference).uniform();
    const auto first =
        static_cast<std::int64_t>(share * static_cast<double>(length)) + d_block_start;
    const double cycles = 0.5 * d_antenna * std::sin(d_settings.interference_angle_deg * pi / 180);
    const Sample amplitude(
        std::sqrt(interference_power(d_settings)) * phasor(cycles) *
        (d_settings.antenna_gains.empty() ? 1 : d_settings.antenna_gains[d_antenna]));
    for (int i = 0; i < block; ++i) {
        d_interference[i] = amplitude * recording[(first + i) % length];
    }
    const double frequency = d_settings.interference_offset_hz / d_settings.sample_rate;
    rotate(d_interference.data(), std::fmod(frequency * static_cast<double>(d_block_start), 1.0),
           frequency, d_interference.data(), block);
}

void FrontEnd::tune_from(int start, double phase)
{
    const double frequency = carrier_frequency(d_block_start + start);
    double wander = 0;
    std::fill(d_carrier.begin() + start, d_carrier.end(), Sample(1));
    if (d_settings.phase_noise_hz > 0) {
        const double step_cycles = wander_cycles(d_settings, 1);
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
            const Sample mixed = samples[i] * d_carrier[d_used + i] +
                                 noise_amplitude * d_noise[d_used + i] + d_interference[d_used + i];
            samples[i] = {mixed.real() + dc,
                          mixer.real() * mixed.imag() - mixer.imag() * mixed.real()};
        }
        if (d_settings.converter_bits > 0) {
            convert(d_settings,
                    d_settings.signal_power + noise_power() + interference_power(d_settings) +
                        dc * dc,
                    samples.first(count));
        }
        d_used += count;
        samples = samples.subspan(count);
    }
}

} // namespace gr::ngma

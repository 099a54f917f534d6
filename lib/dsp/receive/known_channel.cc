// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/known_channel.h"

#include "dsp/equalise/equalizer.h"
#include "dsp/estimate/estimator.h"
#include "dsp/support/checks.h"

namespace gr::ngma {

KnownChannel::KnownChannel(const Detector::Shape& shape, int antennas, PilotLayouts pilots)
    : d_shape(shape),
      d_antennas(antennas),
      d_pilots(std::move(pilots)),
      d_taps(static_cast<std::size_t>(antennas) * shape.transmitters)
{
}

void KnownChannel::start(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                         std::span<const float> noise)
{
    d_width = checked_tap_count(*d_shape.waveform, width);
    d_window = {0, static_cast<int>(whole_units("noise", noise.size(), d_antennas))};
    check_size("samples", samples.size(), noise.size() * d_shape.waveform->symbol_length());
    check_size("taps", taps.size(), d_shape.transmitters * samples.size() * width);
    d_given_samples = samples;
    d_given_taps = taps;
    d_given_noise = noise;
    d_read_from.reset();
}

void KnownChannel::read_from(int first_symbol)
{
    const Waveform& waveform = *d_shape.waveform;
    const std::size_t length = waveform.symbol_length();
    const Window wanted{first_symbol, symbols() - first_symbol};
    d_samples.clear();
    d_noise.clear();
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        const auto samples = wanted.of(nth(d_given_samples, antenna, symbols() * length), length);
        const auto noise = wanted.of(nth(d_given_noise, antenna, symbols()), 1);
        d_samples.insert(d_samples.end(), samples.begin(), samples.end());
        d_noise.insert(d_noise.end(), noise.begin(), noise.end());
        for (int transmitter = 0; transmitter < d_shape.transmitters; ++transmitter) {
            const int path = antenna * d_shape.transmitters + transmitter;
            const auto taps = nth(d_given_taps, path, symbols() * length * d_width);
            d_taps[path].read_per_sample(wanted.of(taps, length * d_width), d_width, waveform);
            if (!d_pilots.empty()) {
                cancel_pilots(*d_pilots[transmitter], d_taps[path],
                              std::span(d_samples).last(samples.size()));
            }
        }
    }
    balance_antennas(d_samples, d_taps, d_noise);
    d_read_from = first_symbol;
}

Reception KnownChannel::reception(std::size_t /*window*/, int first_symbol)
{
    if (d_read_from != first_symbol) {
        read_from(first_symbol);
    }
    return {{0, symbols() - first_symbol}, d_samples, d_taps, d_noise};
}

} // namespace gr::ngma

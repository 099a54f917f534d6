// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/frame/sounding.h"

#include "dsp/support/dense.h"
#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// A chirp would turn a carrier offset into a delay, and so into another port. These phases have no
// such pattern, and scatter it.
Sample subcarrier_value(std::int64_t k)
{
    constexpr std::int64_t prime = 65537;
    return Sample(phasor(static_cast<double>(k * k * k % prime * 40503 % prime) / prime));
}

} // namespace

void map_sounding(const Waveform& waveform, int port, int ports, std::span<Sample> cells)
{
    const int n = waveform.size();
    const double turn = static_cast<double>(part_start(n, ports, port)) / n;
    for (int k = 0; k < n; ++k) {
        cells[k] = subcarrier_value(k) * Sample(phasor(-turn * k) / std::sqrt(ports));
    }
    Ofdm(n, 0).to_time(cells.data(), cells.data());
    waveform.to_cells(cells.data(), cells.data());
}

Samples measure_ports(const LinkConfig& config, const FrameFormat& format,
                      std::span<const Sample> samples)
{
    const int ports = format.sounded_ports();
    if (ports == 0) {
        return {};
    }
    const int n = config.waveform()->size();
    const int taps = config.settings().channel_taps;
    const Ofdm transform(n, 0);
    std::vector<std::complex<double>> rows; // [antenna][tap][port]
    Samples echoes;
    for (int antenna = 0; antenna < config.antennas(); ++antenna) {
        copy_at_unit_power(nth(samples, antenna, samples.size() / config.antennas()).last(n),
                           echoes);
        transform.to_cells(echoes.data(), echoes.data());
        for (int k = 0; k < n; ++k) {
            echoes[k] *= std::conj(subcarrier_value(k));
        }
        transform.to_time(echoes.data(), echoes.data());

        // A tap h shows as h (n / ports)^1/2. The other lags show the noise, here at most 60 dB
        // down.
        double left = energy_of(echoes);
        for (int port = 0; port < ports; ++port) {
            left -= energy_of(std::span(echoes).subspan(part_start(n, ports, port), taps));
        }
        const double noise = std::max(left / std::max(n - ports * taps, 1), 1e-6);
        for (int tap = 0; tap < taps; ++tap) {
            for (int port = 0; port < ports; ++port) {
                rows.push_back(std::complex<double>(echoes[part_start(n, ports, port) + tap]) *
                               std::sqrt(ports / (n * noise)));
            }
        }
    }
    const HermitianAxes found = hermitian_axes(rows, ports);
    Samples gains(ports);
    for (int port = 0; port < ports; ++port) {
        gains[port] = Sample(found.axes[port] * std::sqrt(found.variances[0]));
    }
    return gains;
}

} // namespace gr::ngma

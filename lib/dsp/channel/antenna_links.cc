// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/antenna_links.h"

#include "dsp/support/dense.h"

namespace gr::ngma {
namespace {

// The symmetric root of R[i][j] = r^(((i - j) / (size - 1))^2), as in tables B.5.1-1 and B.5.1-2.
AntennaMatrix root_of_correlation(double outermost, int size)
{
    AntennaMatrix root{};
    if (outermost == 0 || size == 1) {
        for (int i = 0; i < size; ++i) {
            root[i][i] = 1;
        }
        return root;
    }
    std::vector<double> correlation;
    for (int at = 0; at < size * size; ++at) {
        const int apart = at / size - at % size;
        correlation.push_back(std::pow(outermost, std::pow(apart / (size - 1.0), 2)));
    }
    // These are the axes of R R^T, whose variances are the squares of R's.
    const PrincipalAxes found = principal_axes(correlation, size);
    for (int axis = 0; axis < size; ++axis) {
        const double amplitude = std::pow(std::max(found.variances[axis], 0.0), 0.25);
        const double* own = &found.axes[static_cast<std::size_t>(axis) * size];
        for (int at = 0; at < size * size; ++at) {
            root[at / size][at % size] +=
                static_cast<float>(amplitude * own[at / size] * own[at % size]);
        }
    }
    return root;
}

// The first link has the settings' own seed, so more antennas leave the first one as it was.
ChannelSettings settings_of_link(ChannelSettings settings, int antenna, int port)
{
    const int index = port * max_antennas + antenna;
    settings.seed += index * 0x9e3779b97f4a7c15;
    // A response has no seed, so each link plays another part of it.
    if (const auto& response = settings.response) {
        const double period_s = count_of(response->taps) /
                                std::max(response->tap_count * response->snapshot_rate_hz, 1e-9);
        settings.start_s += period_s * std::fmod(index * std::numbers::phi, 1.0);
    }
    return settings;
}

} // namespace

// The correlations are those of table B.5.2-1, whose receiver is the base station.
AntennaMixing::AntennaMixing(const ChannelSettings& settings)
{
    const auto antennas = static_cast<int>(settings.antennas);
    const auto ports = static_cast<int>(settings.ports);
    const bool is_low = settings.correlation == "low";
    const double of_ports = settings.correlation == "high" ? 0.9 : 0.3;
    at_ports = root_of_correlation(is_low ? 0 : of_ports, ports);
    at_antennas = root_of_correlation(is_low ? 0 : 0.9, antennas);
    for (std::size_t antenna = 0; antenna < settings.antenna_gains.size(); ++antenna) {
        for (Sample& weight : at_antennas[antenna]) {
            weight *= Sample(settings.antenna_gains[antenna]);
        }
    }
    // Rays that do not fade would be alike on all links. With these phases, the ports of a still
    // channel are orthogonal, and their sum is as strong at every antenna.
    const int size = std::max(antennas, ports);
    for (int antenna = 0; antenna < antennas; ++antenna) {
        for (int port = 0; port < ports; ++port) {
            const int apart = antenna - port;
            if (settings.parallel == 0 || apart == 0) {
                turns[antenna][port] = Sample(phasor(0.5 * apart * (apart + size % 2) / size));
            }
        }
    }
}

AntennaLinks::AntennaLinks(const ChannelSettings& settings)
    : d_antennas(static_cast<int>(settings.antennas)),
      d_ports(static_cast<int>(settings.ports)),
      d_mixing(settings)
{
    for (int antenna = 0; antenna < d_antennas; ++antenna) {
        for (int port = 0; port < d_ports; ++port) {
            if (d_mixing.turns[antenna][port] != Sample()) {
                d_links.push_back(
                    {antenna, port, Multipath(settings_of_link(settings, antenna, port))});
            }
        }
    }
}

void AntennaLinks::configure(const ChannelSettings& settings, bool same_rays)
{
    for (Link& link : d_links) {
        link.multipath.configure(settings_of_link(settings, link.antenna, link.port), same_rays);
    }
    d_mixing = AntennaMixing(settings);
}

void AntennaLinks::wait(double samples)
{
    for (Link& link : d_links) {
        link.multipath.wait(samples);
    }
}

int AntennaLinks::tap_count() const
{
    int count = 0;
    for (const Link& link : d_links) {
        count = std::max(count, link.multipath.tap_count());
    }
    return count;
}

void AntennaLinks::filter(std::span<Sample> in, std::span<Sample> out)
{
    if (d_links.size() == 1 && d_mixing.at_antennas[0][0] == Sample(1)) {
        d_links[0].multipath.filter(in, out);
        return;
    }
    const std::size_t count = in.size() / d_ports;
    mix_antennas(d_mixing.at_ports, d_ports, in);
    std::ranges::fill(out, Sample());
    d_filtered.resize(count);
    for (Link& link : d_links) {
        link.multipath.filter(nth(in, link.port, count), d_filtered);
        const auto sum = nth(out, link.antenna, count);
        for (std::size_t t = 0; t < count; ++t) {
            sum[t] += d_mixing.turns[link.antenna][link.port] * d_filtered[t];
        }
    }
    mix_antennas(d_mixing.at_antennas, d_antennas, out);
}

void AntennaLinks::taps(double ahead, std::span<Sample> out) const
{
    Samples own(tap_count());
    std::ranges::fill(out, Sample());
    for (const Link& link : d_links) {
        link.multipath.taps(ahead, own);
        for (int path = 0; path < d_antennas * d_ports; ++path) {
            const Sample weight = d_mixing.at_antennas[path / d_ports][link.antenna] *
                                  d_mixing.turns[link.antenna][link.port] *
                                  d_mixing.at_ports[link.port][path % d_ports];
            for (std::size_t tap = 0; tap < own.size(); ++tap) {
                out[path * own.size() + tap] += weight * own[tap];
            }
        }
    }
}

} // namespace gr::ngma

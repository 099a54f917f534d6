// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/frame_reader.h"

#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int max_piece_length = 6400;
constexpr double max_clock_offset = 300e-6;
// Fading moves the echoes' mean delay too. Up to this length, following that would disturb a
// lean frame's close fit more than a clock that is 40 ppm off.
constexpr std::size_t max_unsteered_length = 40000;

int piece_count(const LinkConfig& config, int symbols)
{
    const int per_piece = std::max(max_piece_length / config.waveform()->symbol_length(), 1);
    return divide_up(symbols, per_piece);
}

} // namespace

FrameReader::FrameReader(const LinkConfig& config, FrameFormat format, const Lock& lock,
                         double burst_position, float gain, std::vector<double> clarity)
    : d_frame{std::move(format), {}, burst_position, config.antennas()},
      d_lock(lock),
      d_gain(gain),
      d_clarity(std::move(clarity)),
      d_nominal_step(lock.step),
      d_sample_rate(config.settings().sample_rate),
      d_symbol_length(config.waveform()->symbol_length()),
      d_pieces(piece_count(config, d_frame.format.symbols()))
{
    d_reading.samples.resize(d_symbol_length * d_frame.antennas * d_frame.format.symbols());
    d_reading.damage.resize(d_frame.format.symbols());
}

SynchronizedFrame FrameReader::take()
{
    for (float& share : d_reading.damage) {
        share = std::min(share / static_cast<float>(d_frame.antennas), 1.0F);
    }
    if (std::ranges::max(d_reading.damage) == 0) {
        d_reading.damage.clear();
    }
    d_frame.readings.push_back(std::move(d_reading));
    return std::move(d_frame);
}

std::size_t FrameReader::piece_length() const
{
    const int symbols = d_frame.format.symbols();
    return d_symbol_length *
           (part_start(symbols, d_pieces, d_piece + 1) - part_start(symbols, d_pieces, d_piece));
}

void FrameReader::read_piece(SymbolSampler& sampler, const Damage& damage, Estimator* estimator,
                             std::int64_t limit)
{
    const std::size_t start =
        part_start(d_frame.format.symbols(), d_pieces, d_piece) * d_symbol_length;
    const std::size_t length = piece_length();
    d_piece_samples.resize(d_frame.antennas * length);
    sampler.read(d_lock, d_piece_samples, limit);
    damage.add_to(
        std::span(d_reading.damage).subspan(start / d_symbol_length, length / d_symbol_length),
        d_lock.position, static_cast<double>(d_symbol_length) * d_lock.step);
    for (int antenna = 0; antenna < d_frame.antennas; ++antenna) {
        const auto own =
            nth(std::span(d_reading.samples), antenna, d_reading.samples.size() / d_frame.antennas);
        copy_scaled(nth(std::span(d_piece_samples), antenna, length), d_gain, &own[start]);
    }
    d_lock = d_lock.after(static_cast<double>(length));
    ++d_piece;
    d_reading.cfo_hz += (d_lock.frequency * d_sample_rate - d_reading.cfo_hz) / d_piece;
    const bool is_worth_it = !d_frame.format.header().is_lean ||
                             d_frame.format.symbols() * d_symbol_length > max_unsteered_length;
    if (!complete() && estimator != nullptr && is_worth_it) {
        steer(*estimator);
    }
}

void FrameReader::steer(Estimator& estimator)
{
    Samples samples;
    ChannelFit fit;
    double power = 0;
    double delay = 0;
    double doppler = 0;
    const std::size_t length = d_piece_samples.size() / d_frame.antennas;
    for (int antenna = 0; antenna < d_frame.antennas; ++antenna) {
        const auto piece = nth(std::span(d_piece_samples), antenna, length);
        const double weight = d_clarity[antenna] / std::max(std::ranges::max(d_clarity), 1e-30);
        for (const Window window : estimator.windows(static_cast<int>(length / d_symbol_length))) {
            copy_at_unit_power(window.of(piece, d_symbol_length), samples);
            estimator.fit_pilots(samples, fit);
            power += weight * fit.power();
            doppler += weight * fit.power() * estimator.central_doppler(fit);
            for (int tap = fit.first_tap; tap < fit.end_tap; ++tap) {
                delay += weight * fit.tap_power[tap] * tap;
            }
        }
    }
    // In a deep fade there is nothing to steer by.
    if (power < 0.1) {
        return;
    }
    d_home_delay = d_home_delay.value_or(delay / power);
    const double lateness = (delay / power - *d_home_delay) / (2.0 * static_cast<double>(length));
    d_lock.step = d_nominal_step * (1 + std::clamp(lateness, -max_clock_offset, max_clock_offset));
    // A lean frame's receiver follows the carrier itself, and each step here puts a kink in its
    // taps.
    if (!d_frame.format.header().is_lean ||
        (!estimator.layout().is_sparse() &&
         std::abs(doppler / power) > 1.3 * estimator.layout().usable_doppler())) {
        d_lock.frequency += 0.5 * doppler / power / d_lock.step;
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/frame_finder.h"

#include <algorithm>
#include <utility>

namespace gr::ngma {
namespace {

// A slot has no header to expose a false alarm. A preamble reaches this from about -2 dB SNR.
constexpr double min_slot_statistic = 40;
constexpr std::size_t kept_preambles = 16;

bool has_headers(const LinkConfig& config) { return config.access().slot_bytes() == 0; }

} // namespace

// Finding frames must not hang on the estimator that is being tried.
FrameFinder::Tools::Tools(const LinkConfig& config)
    : acquisition(config), header_receiver(config, LinkSettings()), centring(config)
{
}

FrameFinder::FrameFinder(const LinkConfig& config, double false_alarm_probability,
                         bool learns_imbalance)
    : d_config(config),
      d_tools(std::make_shared<Tools>(config)),
      d_balances(learns_imbalance ? config.antennas() : 0),
      d_sampler(config),
      d_detector(false_alarm_probability, has_headers(config) ? 0 : min_slot_statistic,
                 config.antennas()),
      d_header_samples(static_cast<std::size_t>(std::max(header_section(config).symbols, 1)) *
                       config.antennas() * config.waveform()->symbol_length())
{
}

Lock FrameFinder::lock_at(std::int64_t symbol) const
{
    // With few binary places, a position is the same whichever call reaches it.
    const double step = std::round(d_config.settings().samples_per_symbol * 0x1p22) * 0x1p-22;
    return {.position = static_cast<double>(symbol) * step, .step = step};
}

void FrameFinder::push(std::span<const std::span<const Sample>> samples)
{
    d_sampler.append(samples);

    const Lock lock = lock_at(d_detector.symbols_seen());
    const std::int64_t spare =
        std::max<std::int64_t>(d_sampler.end() - d_sampler.needed_for(lock, 0), 0);
    const auto symbols = static_cast<std::int64_t>(static_cast<double>(spare) / lock.step);
    d_search_symbols.resize(antennas() * (symbols - symbols % PreambleDetector::stride));
    d_sampler.read(lock, d_search_symbols);
    d_detector.push(d_search_symbols, d_detections);
}

std::int64_t FrameFinder::header_arrival() const
{
    if (d_detections.empty()) {
        return never;
    }
    const std::size_t wait = std::max<std::size_t>(
        PreambleDetector::delay, preamble::length + Acquisition::reach + clearest_header().size());
    return d_sampler.needed_for(lock_at(d_detections.front().start), wait);
}

std::int64_t FrameFinder::piece_arrival() const
{
    return d_reader ? d_sampler.needed_for(d_reader->lock(), d_reader->piece_length()) : never;
}

std::optional<SynchronizedFrame> FrameFinder::step(const Damage& damage)
{
    const std::int64_t now = due();
    if (d_reader && now == piece_arrival()) {
        FrameReader& reader = *d_reader;
        read_piece(reader, damage, now);
        if (!reader.complete() && now <= d_sampler.end()) {
            return std::nullopt;
        }
        SynchronizedFrame frame = reader.take();
        d_reader.reset();
        return frame;
    }
    auto opened = open_next_frame();
    if (!opened) {
        return std::nullopt;
    }
    auto cut_short = std::exchange(d_reader, std::move(opened));
    if (!cut_short) {
        return std::nullopt;
    }
    read_piece(*cut_short, damage, now);
    return cut_short->take();
}

bool FrameFinder::sees_imbalance()
{
    if (d_reader && due() == piece_arrival() && due() <= end()) {
        learn_imbalance(*d_reader, due());
    }
    return std::ranges::any_of(d_balances,
                               [](const IqBalance& own) { return own.image() != Sample(); });
}

void FrameFinder::learn_imbalance(const FrameReader& reader, std::int64_t now)
{
    if (std::exchange(d_has_learnt_piece, true)) {
        return;
    }
    const Lock from = reader.earliest();
    for (int antenna = 0; antenna < count_of(d_balances); ++antenna) {
        d_balances[antenna].learn(d_sampler.between(antenna, from.position, now),
                                  d_config.waveform()->symbol_length() * from.step, from.step);
    }
}

std::array<Sample, max_antennas> FrameFinder::images() const
{
    std::array<Sample, max_antennas> found{};
    if (d_corrects_imbalance) {
        std::ranges::transform(d_balances, found.begin(), &IqBalance::image);
    }
    return found;
}

void FrameFinder::read_piece(FrameReader& reader, const Damage& damage, std::int64_t now)
{
    learn_imbalance(reader, now);
    d_has_learnt_piece = false;
    reader.correct_images(images());
    reader.read_piece(d_sampler, damage, steering(), now);
}

// The detection is used up even if a user's waveform fails, so that the next call goes on.
std::optional<FrameReader> FrameFinder::open_next_frame()
{
    try {
        auto opened = open_frame(d_detections.front());
        d_detections.pop_front();
        return opened;
    } catch (...) {
        d_detections.pop_front();
        throw;
    }
}

std::optional<FrameReader> FrameFinder::open_frame(const PreambleDetector::Detection& detection)
{
    ++d_counts.detections;
    Lock coarse = lock_at(detection.start);
    coarse.frequency = detection.frequency / coarse.step;
    coarse.image = images();
    const auto found = d_tools->acquisition.acquire(d_sampler, coarse);
    if (!found) {
        return std::nullopt;
    }
    Lock lock = found->header;
    ++d_counts.preambles;
    d_preambles.push_back(
        {found->burst_position, lock.frequency * d_config.settings().sample_rate});
    if (d_preambles.size() > kept_preambles) {
        d_preambles.pop_front();
    }
    d_clearest_branch =
        static_cast<int>(std::ranges::max_element(found->clarity) - found->clarity.begin());
    auto format = read_header(lock);
    if (!format) {
        format = retry_header(lock, found->coarse_frequency);
    }
    if (!format) {
        return std::nullopt;
    }
    ++d_counts.frames;
    // Up to 18 dB, a rough fit shows all that could harm a frame.
    constexpr float most_rough_snr = 64;
    lock = centred(lock, format->header(), enough_snr_for(d_config, *format) < most_rough_snr);
    d_last_frequency = lock.frequency;
    const double gain = 1 / std::sqrt(std::max(mean_power(d_header_samples), 1e-40));
    return FrameReader(d_config, std::move(*format), lock, found->burst_position,
                       static_cast<float>(gain), found->clarity);
}

std::optional<FrameFormat> FrameFinder::read_header(const Lock& lock)
{
    d_sampler.read(lock, d_header_samples, header_arrival());
    return has_headers(d_config) ? d_tools->header_receiver.receive_header(d_header_samples)
                                 : FrameFormat::for_slot(d_config);
}

// Leaves the lock where the header was read.
std::optional<FrameFormat> FrameFinder::retry_header(Lock& lock, double coarse_frequency)
{
    const double usable = d_config.pilot_layout()->usable_doppler() / lock.step;
    std::vector<Lock> trials;
    if (has_lean_frames(d_config)) {
        // The pilots may show echoes that were too late or too early for the preamble to show.
        if (const Lock moved = centred(lock, {{}, {}, true}); moved.position != lock.position) {
            trials.push_back(lock = moved);
        }
        // The preamble shows one instant's Doppler shift, which may lie at one end of the spread.
        for (const double side : {-0.5, 0.5, -1.0, 1.0}) {
            trials.emplace_back(lock).frequency += side * usable;
        }
    }
    // Two paths that cancel during the preamble flip its sign, which the fine measure of the
    // carrier takes for an offset. The coarse one compares samples too close together for that.
    if (std::abs(lock.frequency - coarse_frequency) > 0.25 * usable) {
        trials.emplace_back(lock).frequency = coarse_frequency;
    }
    for (const Lock& trial : trials) {
        if (auto format = read_header(trial)) {
            lock = trial;
            return format;
        }
    }
    return std::nullopt;
}

Lock FrameFinder::centred(Lock lock, const FrameHeader& header, bool may_be_rough)
{
    if (d_config.access().transmitters() > 1) {
        return lock;
    }
    d_tools->centring.expect(header);
    const ChannelFit& fit =
        d_tools->header_receiver.channel().antennas()[d_clearest_branch].fit(0, 0);
    if (may_be_rough && fit.is_rough() && fit.is_slow && !header.is_lean && lock.dc == Lock().dc) {
        if (const auto frequency =
                d_tools->centring.small_correction(clearest_header(), *steering(), fit)) {
            lock.frequency += *frequency / lock.step;
            return lock;
        }
    }
    d_tools->header_receiver.fit_header_exactly();
    auto correction = d_tools->centring.measure(clearest_header(), *steering(), &fit);
    drop_false_dc(lock, correction);
    const Lock first = lock;
    const bool has_settled = settle(lock, correction);

    // With the carrier on a path at one end of the spread, a path at the other end is so far off
    // that a pilot may show it on the wrong side. Then the middle is tried on either side.
    for (const int side : {-1, 1}) {
        if (!has_settled) {
            Lock other = first;
            other.frequency += side * d_config.pilot_layout()->usable_doppler() / first.step;
            auto found = measure_at(other);
            if (settle(other, found) && found.unexplained < correction.unexplained) {
                lock = other;
                correction = found;
            }
        }
    }
    if (header.is_lean && !d_config.pilot_layout()->is_sparse()) {
        try_last_carrier(lock, correction);
    }
    lock.frequency += correction.frequency / lock.step;
    return lock;
}

// A fade during the preamble can show a carrier that lies beyond all paths. The pilots alone may
// then settle on an alias. But a carrier hardly moves from one frame to the next.
void FrameFinder::try_last_carrier(Lock& lock, EchoCentring::Correction& correction)
{
    const double usable = d_config.pilot_layout()->usable_doppler() / lock.step;
    const double moved = std::abs(lock.frequency + correction.frequency / lock.step -
                                  d_last_frequency.value_or(INFINITY));
    if (moved > 0.5 * usable && moved < 6 * usable) {
        Lock other = lock;
        other.frequency = d_last_frequency.value_or(0);
        auto found = measure_at(other);
        settle(other, found);
        if (found.unexplained < correction.unexplained) {
            lock = other;
            correction = found;
        }
    }
}

EchoCentring::Correction FrameFinder::measure_at(Lock& lock)
{
    d_sampler.read(lock, d_header_samples, header_arrival());
    auto correction = d_tools->centring.measure(clearest_header(), *steering(), nullptr);
    drop_false_dc(lock, correction);
    return correction;
}

// Follows the corrections. Returns whether they ended with no path beyond the estimator's Doppler.
bool FrameFinder::settle(Lock& lock, EchoCentring::Correction& correction)
{
    // A path that lay far out was seen only in part, so look again after a large correction.
    const double usable = d_config.pilot_layout()->usable_doppler();
    const double large = 0.3 * usable;
    for (int move = 0;
         move < 4 && (correction.delay != 0 || std::abs(correction.frequency) > large); ++move) {
        Lock moved = lock.after(correction.delay);
        moved.frequency += correction.frequency / lock.step;
        const auto next = measure_at(moved);
        // What a fit leaves of a path at its edge seems to lie further out, so a move can go too
        // far: further than from one end of the spread to its middle, and explaining less.
        if (correction.delay == 0 && std::abs(correction.frequency) > 1.15 * usable &&
            next.unexplained > 1.1 * correction.unexplained) {
            correction.frequency /= 2;
        } else {
            lock = moved;
            correction = next;
        }
    }
    return std::abs(correction.frequency) <= large && !correction.has_far_path;
}

// An echo that comes most of a segment late can pass for DC in the preamble.
// Taking that out would add a tone, which the fit then takes for a path.
void FrameFinder::drop_false_dc(Lock& lock, EchoCentring::Correction& correction)
{
    if (lock.dc == Lock().dc) {
        return;
    }
    Lock without_dc = lock;
    without_dc.dc = {};
    d_sampler.read(without_dc, d_header_samples, header_arrival());
    const auto other = d_tools->centring.measure(clearest_header(), *steering(), nullptr);
    if (other.unexplained < correction.unexplained) {
        lock = without_dc;
        correction = other;
    }
    d_sampler.read(lock, d_header_samples, header_arrival());
}

// All antennas see paths at the same delays and shifts, so one is enough to centre them on.
std::span<const Sample> FrameFinder::clearest_header() const
{
    return nth(std::span(d_header_samples), d_clearest_branch,
               d_header_samples.size() / antennas());
}

// Several radios each have their own clock and carrier, so there is none to follow.
Estimator* FrameFinder::steering()
{
    return d_config.transmitters() > 1 ? nullptr : &d_tools->header_receiver.channel().estimator(0);
}

double FrameFinder::first_unfinished() const
{
    if (d_reader) {
        return d_reader->burst_position();
    }
    return d_detections.empty() ? INFINITY : lock_at(d_detections.front().start).position;
}

double FrameFinder::release_input()
{
    const std::int64_t oldest = d_detections.empty()
                                    ? d_detector.symbols_seen() - PreambleDetector::delay
                                    : d_detections.front().start;
    const double needed = lock_at(oldest - Acquisition::lookback).position;
    const double earliest = d_reader ? std::min(needed, d_reader->earliest().position) : needed;
    d_sampler.release(earliest);
    return earliest;
}

} // namespace gr::ngma

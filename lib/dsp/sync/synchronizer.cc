// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/synchronizer.h"

#include "dsp/support/flush_denormals.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

// In symbol periods. Two finds that start closer together than a preamble is long are one frame.
constexpr double same_frame_periods = preamble::length;
// The cleaned search ends so long after the last change, when the two agree again in everything.
constexpr double periods_after_change = 1 << 16;
// Interference that costs the signal a larger share is so wide and strong that it would have hidden
// the preamble. If the frame was found anyway, what stood out was most likely the frame itself.
constexpr float most_plausible_damage = 0.2F;

// The reading that is more likely to decode comes first.
SynchronizedFrame with_both_readings(SynchronizedFrame cleaned, SynchronizedFrame plain)
{
    if (cleaned.readings[0].samples == plain.readings[0].samples) {
        return plain;
    }
    const std::vector<float>& damage = cleaned.readings[0].damage;
    const bool is_plausible = std::reduce(damage.begin(), damage.end()) <=
                              most_plausible_damage * static_cast<float>(damage.size());
    SynchronizedFrame& first = is_plausible ? cleaned : plain;
    first.readings.push_back(std::move((is_plausible ? plain : cleaned).readings[0]));
    return std::move(first);
}

void add_excess(SyncCounts& total, const SyncCounts& cleaned, const SyncCounts& plain)
{
    for (const auto count :
         {&SyncCounts::detections, &SyncCounts::preambles, &SyncCounts::frames}) {
        total.*count += std::max(cleaned.*count, plain.*count) - plain.*count;
    }
}

} // namespace

double Synchronizer::Search::first_position() const
{
    return found.empty() ? finder.first_unfinished() : found.front().position;
}

SynchronizedFrame Synchronizer::Search::take()
{
    SynchronizedFrame frame = std::move(found.front());
    found.pop_front();
    return frame;
}

Synchronizer::Synchronizer(const LinkConfig& config, double false_alarm_probability)
    : d_samples_per_symbol(config.settings().samples_per_symbol),
      d_cleaner(config),
      d_plain{{config, false_alarm_probability, cleans_input(config)}}
{
}

void Synchronizer::push(std::span<const std::span<const Sample>> samples)
{
    const FlushDenormals flush;
    d_pushed += std::ssize(samples[0]);
    search(d_cleaner.push(samples));
}

void Synchronizer::search(const Cleaner::Output& output)
{
    if (output.is_changed) {
        begin_cleaned_search();
        d_changed_until = d_plain.finder.end() + std::ssize(output.plain[0]);
    }
    d_plain.finder.push(output.plain);
    if (d_cleaned) {
        d_cleaned->finder.push(output.clean);
    }
}

// Until now both would have seen the same samples, so the new search starts as a copy.
void Synchronizer::begin_cleaned_search()
{
    if (!d_cleaned) {
        d_cleaned.emplace(Search{d_plain.finder}).finder.correct_imbalance();
    }
}

std::optional<SynchronizedFrame> Synchronizer::next(bool ended)
{
    const FlushDenormals flush;
    if (ended && d_plain.finder.end() < d_pushed) {
        search(d_cleaner.push({}, true));
    }
    for (;;) {
        if (auto frame = take_settled()) {
            ++d_given_frames;
            return frame;
        }
        if (!d_cleaned && d_plain.finder.sees_imbalance()) {
            begin_cleaned_search();
        }
        const bool is_cleaned = d_cleaned && d_cleaned->finder.due() < d_plain.finder.due();
        Search& own = is_cleaned ? *d_cleaned : d_plain;
        const std::int64_t due = own.finder.due();
        if (due == FrameFinder::never || (due > own.finder.end() && !ended)) {
            tidy();
            return std::nullopt;
        }
        const Damage none;
        if (auto frame = own.finder.step(is_cleaned ? d_cleaner.damage() : none)) {
            own.found.push_back(std::move(*frame));
        }
    }
}

// The earliest frame, once the other search has found it too or has passed its place.
std::optional<SynchronizedFrame> Synchronizer::take_settled()
{
    if (!d_cleaned) {
        return d_plain.found.empty() ? std::nullopt : std::optional(d_plain.take());
    }
    Search& cleaned = *d_cleaned;
    const double ahead = cleaned.first_position() - d_plain.first_position();
    Search& earlier = ahead < 0 ? cleaned : d_plain;
    if (std::abs(ahead) < same_frame_periods * d_samples_per_symbol) {
        if (cleaned.found.empty() || d_plain.found.empty()) {
            return std::nullopt;
        }
        if (cleaned.found[0].format.header().to_bytes() ==
            d_plain.found[0].format.header().to_bytes()) {
            return with_both_readings(cleaned.take(), d_plain.take());
        }
    }
    return earlier.found.empty() ? std::nullopt : std::optional(earlier.take());
}

void Synchronizer::tidy()
{
    d_plain.finder.release_input();
    if (!d_cleaned) {
        return;
    }
    const double kept_from = d_cleaned->finder.release_input();
    d_cleaner.damage().forget_before(kept_from);
    const double quiet =
        std::min(kept_from, d_cleaned->first_position()) - static_cast<double>(d_changed_until);
    if (quiet > periods_after_change * d_samples_per_symbol &&
        !d_cleaned->finder.sees_imbalance() && !d_plain.finder.sees_imbalance()) {
        add_excess(d_found_only_cleaned, d_cleaned->finder.counts(), d_plain.finder.counts());
        d_cleaned.reset();
    }
}

// Of two searches, the one that got further counts.
SyncCounts Synchronizer::counts() const
{
    SyncCounts total = d_plain.finder.counts();
    add_excess(total, d_found_only_cleaned, {});
    if (d_cleaned) {
        add_excess(total, d_cleaned->finder.counts(), d_plain.finder.counts());
    }
    total.frames = std::max(total.frames, d_given_frames);
    total.preambles = std::max(total.preambles, total.frames);
    total.detections = std::max(total.detections, total.preambles);
    d_cleaner.write_counts(total);
    return total;
}

const std::deque<FrameFinder::Preamble>& Synchronizer::recent_preambles() const
{
    const bool is_cleaned =
        d_cleaned && d_cleaned->finder.counts().preambles >= d_plain.finder.counts().preambles;
    return (is_cleaned ? d_cleaned->finder : d_plain.finder).recent_preambles();
}

} // namespace gr::ngma

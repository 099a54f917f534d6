// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/symbol_sampler.h"

#include "dsp/support/append.h"
#include "dsp/support/pulse.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int phases_per_symbol = 512;

Interpolator matched_filter(const LinkSettings& settings)
{
    const double oversampling = settings.samples_per_symbol;
    return {[&](double samples) {
                return root_raised_cosine(samples / oversampling, settings.rolloff) / oversampling;
            },
            round_up(static_cast<int>(std::ceil(pulse_half_span * oversampling)), 4),
            static_cast<int>(phases_per_symbol / oversampling)};
}

std::int64_t whole(double position) { return static_cast<std::int64_t>(std::floor(position)); }

} // namespace

Lock Lock::after(double symbols) const
{
    Lock later = *this;
    later.position += symbols * step;
    later.phase = std::fmod(phase + frequency * symbols * step, 1.0);
    return later;
}

SymbolSampler::SymbolSampler(const LinkConfig& config)
    : d_filter(matched_filter(config.settings())), d_samples(config.antennas())
{
}

void SymbolSampler::append(std::span<const std::span<const Sample>> samples)
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        append_samples(d_samples[antenna], samples[antenna]);
    }
}

std::span<const Sample> SymbolSampler::between(int antenna, double from, std::int64_t to) const
{
    const std::int64_t last = std::clamp(to, d_start, end());
    const std::int64_t first = std::clamp(whole(from), d_start, last);
    return std::span(d_samples[antenna]).subspan(first - d_start, last - first);
}

std::int64_t SymbolSampler::needed_for(const Lock& lock, std::size_t count) const
{
    return whole(lock.position + static_cast<double>(count) * lock.step) + d_filter.half_width() +
           1;
}

void SymbolSampler::read(const Lock& lock, std::span<Sample> symbols, std::int64_t limit)
{
    for (int antenna = 0; antenna < antennas(); ++antenna) {
        read_antenna(antenna, lock, nth(symbols, antenna, symbols.size() / antennas()), limit);
    }
    if (lock.whitening) {
        mix_antennas(*lock.whitening, antennas(), symbols);
    }
}

void SymbolSampler::read_antenna(int antenna, const Lock& lock, std::span<Sample> symbols,
                                 std::int64_t limit)
{
    const Samples& kept = d_samples[antenna];
    const Sample dc = lock.dc[antenna];
    const std::int64_t first = whole(lock.position) - d_filter.half_width();
    const std::int64_t last = needed_for(lock, symbols.size());
    // Zeros stand for samples that have gone, or have not come.
    const std::int64_t known_first = std::clamp(d_start, first, last);
    const std::int64_t known_end = std::clamp(std::min(limit, end()), known_first, last);
    d_corrected.assign(known_first - first, Sample());
    if (known_first < known_end) {
        const auto known = std::span(kept).subspan(known_first - d_start, known_end - known_first);
        append_samples(d_corrected, known);
    }
    if (const Sample image = lock.image[antenna]; image != Sample() || dc != Sample()) {
        remove_dc_and_image(std::span(d_corrected).subspan(known_first - first), dc, image);
    }
    d_corrected.resize(last - first);
    const double lead = lock.position - static_cast<double>(first);
    if (lock.frequency != 0 || lock.phase != 0) {
        rotate(d_corrected.data(), lock.frequency * lead - lock.phase, -lock.frequency,
               d_corrected.data(), count_of(d_corrected));
    }
    d_filter.run(d_corrected, Interpolator::to_position(lead), Interpolator::to_position(lock.step),
                 symbols);
}

void SymbolSampler::release(double position)
{
    // Waiting until half is spent keeps the copying linear in the stream.
    const std::int64_t spent = std::min(whole(position) - d_filter.half_width(), end()) - d_start;
    if (2 * spent > std::ssize(d_samples[0])) {
        for (Samples& kept : d_samples) {
            kept.erase(kept.begin(), kept.begin() + spent);
        }
        d_start += spent;
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/cleaner.h"

#include "dsp/settings/setting.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <cstring>

namespace gr::ngma {
namespace {

std::vector<Setting> declare_cleaner()
{
    return {{.name = "cleaning",
             .label = "Cleaning",
             .part = "synchroniser",
             .lifetime = Setting::Lifetime::receiver,
             .place = Setting::Name{"all"},
             .help = "With all, the receiver takes clicks, DC, narrowband interference and IQ "
                     "imbalance out of its samples. With none, it leaves them in",
             .names = [] { return Names{"all", "none"}; }}};
}

const Declaration cleaner_declaration(declare_cleaner);

void append_finite(std::span<const Sample> samples, Samples& out)
{
    // Powers of such values, summed over a frame, still fit a float.
    constexpr float largest = 1e12F;
    out.resize(out.size() + samples.size());
    copy_below(samples, largest, std::span(out).last(samples.size()).data());
}

} // namespace

bool cleans_input(const LinkConfig& config)
{
    return name_of(config.settings(), "cleaning") == "all";
}

Cleaner::Cleaner(const LinkConfig& config) : d_plain(config.antennas())
{
    d_given.plain.resize(d_plain.size());
    for (int antenna = 0; antenna < config.antennas() && cleans_input(config); ++antenna) {
        d_stages.emplace_back(config);
    }
    d_clean.resize(d_stages.size());
    d_given.clean.resize(d_stages.size());
}

const Cleaner::Output& Cleaner::push(std::span<const std::span<const Sample>> samples, bool ended)
{
    const auto given = std::ssize(d_given.plain[0]);
    for (std::size_t antenna = 0; antenna < d_plain.size(); ++antenna) {
        const auto fresh = samples.empty() ? std::span<const Sample>() : samples[antenna];
        Samples& plain = d_plain[antenna];
        plain.erase(plain.begin(), plain.begin() + given);
        if (d_stages.empty()) {
            append_finite(fresh, plain);
            continue;
        }
        Samples& clean = d_clean[antenna];
        clean.erase(clean.begin(), clean.begin() + given);
        // In pieces that stay in the cache.
        constexpr std::size_t most = 1024;
        std::size_t done = 0;
        do {
            const std::size_t count = std::min(most, fresh.size() - done);
            append_finite(fresh.subspan(done, count), plain);
            done += count;
            d_blanked.clear();
            d_stages[antenna].blanker.push(std::span(plain).last(count), ended, d_blanked,
                                           d_damage);
            d_stages[antenna].exciser.push(d_blanked, ended, clean, d_damage);
        } while (done < fresh.size());
    }

    const std::size_t ready =
        std::ranges::min_element(d_clean.empty() ? d_plain : d_clean, {}, &Samples::size)->size();
    const auto first_ready = [ready](const Samples& own) { return std::span(own).first(ready); };
    std::ranges::transform(d_plain, d_given.plain.begin(), first_ready);
    std::ranges::transform(d_clean, d_given.clean.begin(), first_ready);
    d_given.is_changed = false;
    for (std::size_t antenna = 0; antenna < d_clean.size() && ready > 0; ++antenna) {
        d_given.is_changed |= std::memcmp(d_clean[antenna].data(), d_plain[antenna].data(),
                                          ready * sizeof(Sample)) != 0;
    }
    return d_given;
}

void Cleaner::write_counts(SyncCounts& counts) const
{
    counts.blanked_samples = counts.filtered_samples = 0;
    for (const Stages& own : d_stages) {
        counts.blanked_samples += own.blanker.blanked();
        counts.filtered_samples += own.exciser.filtered();
    }
}

} // namespace gr::ngma

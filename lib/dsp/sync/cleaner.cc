// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/cleaner.h"

#include "dsp/settings/setting.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

std::vector<Setting> declare_cleaner()
{
    return {{.name = "cleaning",
             .label = "Cleaning",
             .part = "detector",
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

Cleaner::Cleaner(const LinkConfig& config) : d_clean(config.antennas()), d_given(config.antennas())
{
    for (int antenna = 0; antenna < config.antennas() && cleans_input(config); ++antenna) {
        d_stages.emplace_back(config);
    }
}

std::span<const std::span<const Sample>>
Cleaner::push(std::span<const std::span<const Sample>> samples, bool ended)
{
    for (std::size_t antenna = 0; antenna < d_clean.size(); ++antenna) {
        const auto fresh = samples.empty() ? std::span<const Sample>() : samples[antenna];
        Samples& clean = d_clean[antenna];
        clean.erase(clean.begin(), clean.begin() + std::ssize(d_given[antenna]));
        if (d_stages.empty()) {
            append_finite(fresh, clean);
            continue;
        }
        // In pieces that stay in the cache.
        constexpr std::size_t most = 1024;
        std::size_t done = 0;
        do {
            d_finite.clear();
            append_finite(fresh.subspan(done, std::min(most, fresh.size() - done)), d_finite);
            done += d_finite.size();
            d_blanked.clear();
            d_stages[antenna].blanker.push(d_finite, ended, d_blanked, d_damage);
            d_stages[antenna].exciser.push(d_blanked, ended, clean, d_damage);
        } while (done < fresh.size());
    }
    const std::size_t ready = std::ranges::min_element(d_clean, {}, &Samples::size)->size();
    std::ranges::transform(d_clean, d_given.begin(),
                           [ready](const Samples& own) { return std::span(own).first(ready); });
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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/sync/click_blanker.h"

#include "dsp/pilots/pilot_layout.h"
#include "dsp/support/append.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// In symbol periods: over which the level is measured, and for which a loud sample waits.
constexpr int block = 32;

// A Gaussian signal passes 40 times its power once in exp(40) samples. A pilot may be an impulse,
// and a fade may end just before it.
float loudest_of(const PilotLayout& layout)
{
    const Sample peak = std::ranges::max(layout.pilot_samples(), {},
                                         [](Sample sample) { return std::norm(sample); });
    return std::max(40.0F, 8 * std::norm(peak));
}

} // namespace

// The level must outlast the silence around an impulse pilot, which is twice the taps.
ClickBlanker::ClickBlanker(const LinkConfig& config)
    : d_loudest(loudest_of(*config.pilot_layout())),
      d_block(std::lround(block * config.settings().samples_per_symbol)),
      d_decay(1 - static_cast<float>(block) /
                      static_cast<float>(512 + 8 * config.settings().channel_taps))
{
}

void ClickBlanker::push(std::span<const Sample> samples, bool ended, Samples& out, Damage& damage)
{
    if (d_held.empty()) {
        const auto rest = samples.subspan(pass(samples, ended, out, damage));
        d_held.assign(rest.begin(), rest.end());
        return;
    }
    append_samples(d_held, samples);
    const auto passed = static_cast<std::ptrdiff_t>(pass(d_held, ended, out, damage));
    d_held.erase(d_held.begin(), d_held.begin() + passed);
}

// Returns how many samples were passed on.
std::size_t ClickBlanker::pass(std::span<const Sample> samples, bool ended, Samples& out,
                               Damage& damage)
{
    const auto is_loud = [this](Sample sample) { return std::norm(sample) > d_loudest * d_level; };
    const std::size_t start = out.size();
    for (auto rest = samples; !rest.empty(); rest = samples.subspan(out.size() - start)) {
        auto quiet = rest.first(std::min(rest.size(), d_block - d_unfinished_block.size()));
        // A loud sample has half its power in one of its parts, and that is quicker to look for.
        if (has_part_above(quiet, 0.49F * d_loudest * d_level)) {
            quiet = {quiet.begin(), std::ranges::find_if(quiet, is_loud)};
        }
        if (quiet.empty()) {
            if (rest.size() < d_block && !ended) {
                break;
            }
            d_level = std::max(d_level, level_of(rest.first(std::min(rest.size(), d_block))));
            const bool is_click = is_loud(rest[0]);
            out.push_back(is_click ? Sample() : rest[0]);
            if (is_click) {
                damage.add(d_position, 1, 1);
                ++d_blanked;
            }
        } else {
            append_samples(out, quiet);
        }
        follow_level(std::span(out).last(std::max<std::size_t>(quiet.size(), 1)));
    }
    return out.size() - start;
}

// From the median, which clicks do not move. That of a Gaussian signal's power is ln 2.
float ClickBlanker::level_of(std::span<const Sample> samples)
{
    d_powers.resize(samples.size());
    std::ranges::transform(samples, d_powers.begin(), [](Sample own) { return std::norm(own); });
    const auto middle = d_powers.begin() + std::ssize(d_powers) / 2;
    std::ranges::nth_element(d_powers, middle);
    return *middle / std::numbers::ln2_v<float>;
}

// Block by block, so that how the stream is cut does not change the sums.
void ClickBlanker::follow_level(std::span<const Sample> samples)
{
    d_position += std::ssize(samples);
    if (samples.size() < d_block) {
        append_samples(d_unfinished_block, samples);
        samples = d_unfinished_block;
    }
    if (samples.size() == d_block) {
        const double power = real_product(samples, samples) / static_cast<double>(d_block);
        d_level = std::max(d_decay * d_level, static_cast<float>(power));
        d_unfinished_block.clear();
    }
}

} // namespace gr::ngma

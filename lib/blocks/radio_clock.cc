// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio_clock.h"

#include "blocks/frame_tag.h"
#include "dsp/support/checks.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {

RadioTime later(const RadioTime& time, double seconds)
{
    const double whole = std::floor(time.second + seconds);
    const auto carried = static_cast<std::int64_t>(time.first) + static_cast<std::int64_t>(whole);
    return carried < 0 ? RadioTime() : RadioTime(carried, time.second + seconds - whole);
}

double seconds_between(const RadioTime& from, const RadioTime& to)
{
    return static_cast<double>(to.first) - static_cast<double>(from.first) +
           (to.second - from.second);
}

RadioTime radio_time_of(std::string_view name, const pmt::pmt_t& value)
{
    std::optional<double> first = number_of(value);
    std::optional<double> second = 0;
    if (pmt::is_tuple(value) && pmt::length(value) == 2) {
        first = number_of(pmt::tuple_ref(value, 0));
        second = number_of(pmt::tuple_ref(value, 1));
    } else if (pmt::is_pair(value)) {
        first = number_of(pmt::car(value));
        second = number_of(pmt::cdr(value));
    }
    if (!first || !second) {
        refuse(name, " is ", value, "; it must be seconds, or whole seconds and a fraction");
    }
    constexpr double max_seconds = 1e12;
    return later(later({}, checked(name, *first, 0.0, max_seconds)),
                 checked(name, *second, 0.0, max_seconds));
}

pmt::pmt_t to_pmt(const RadioTime& time)
{
    return pmt::make_tuple(pmt::from_uint64(time.first), pmt::from_double(time.second));
}

std::uint64_t RadioClock::stamp(std::int64_t sample, const RadioTime& time)
{
    const auto expected = time_at(static_cast<double>(sample));
    // Enough for the longest frame, even if every packet from the radio brings a tag.
    constexpr std::size_t max_stamps = 1 << 14;
    if (d_stamps.size() == max_stamps) {
        d_stamps.pop_front();
    }
    d_stamps.push_back({static_cast<double>(sample), time});
    if (!expected) {
        return 0;
    }
    const double seconds = seconds_between(*expected, time);
    // Rounding on the radio's clock can move a tag by one sample.
    const double missing = std::min(std::round(seconds * d_sample_rate), 1e18);
    return missing > 1 ? static_cast<std::uint64_t>(missing) : 0;
}

std::optional<RadioTime> RadioClock::time_at(double sample) const
{
    if (d_stamps.empty()) {
        return std::nullopt;
    }
    const auto next = std::ranges::upper_bound(d_stamps, sample, {}, &Stamp::sample);
    const Stamp& stamp = next == d_stamps.begin() ? *next : *std::prev(next);
    return later(stamp.time, (sample - stamp.sample) / d_sample_rate);
}

} // namespace gr::ngma

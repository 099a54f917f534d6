// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/radio_time.h>

#include <pmt/pmt.h>

#include <deque>
#include <optional>
#include <string_view>

namespace gr::ngma {

//! Never earlier than 0.
RadioTime later(const RadioTime& time, double seconds);
double seconds_between(const RadioTime& from, const RadioTime& to);

//! Takes seconds, or a tuple or pair of whole seconds and a fraction. Refuses anything else.
RadioTime radio_time_of(std::string_view name, const pmt::pmt_t& value);
//! The one form that UHD's sink takes; any other ends its thread.
pmt::pmt_t to_pmt(const RadioTime& time);

//! Gives each sample of a stream its time, from the rx_time tags on some of them.
//! A radio fills no gap, so a tag that is later than expected is the only sign of an overflow.
class RadioClock
{
public:
    explicit RadioClock(double sample_rate) : d_sample_rate(sample_rate) {}

    //! Returns how many samples are missing before this one.
    std::uint64_t stamp(std::int64_t sample, const RadioTime& time);
    //! Nothing before the first tag has come.
    std::optional<RadioTime> time_at(double sample) const;

private:
    struct Stamp {
        double sample;
        RadioTime time;
    };

    double d_sample_rate;
    std::deque<Stamp> d_stamps;
};

} // namespace gr::ngma

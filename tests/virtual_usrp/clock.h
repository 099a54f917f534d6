// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../virtual_air/air.h"

#include <atomic>
#include <deque>

namespace virtual_usrp {

using namespace virtual_air;

//! A radio's time, against the computer's, on whose whole seconds the pulses fall.
class Clock
{
public:
    //! \param fix_s for so long, a GPS receiver's pulses are its own
    explicit Clock(double fix_s) : d_fix_s(now_s() + fix_s) {}

    bool has_fix() const { return now_s() >= d_fix_s; }
    void follow_gps(bool follows) { d_follows_gps = follows; }

    double offset_s()
    {
        const std::scoped_lock lock(d_mutex);
        while (!d_changes.empty() && d_changes.front().first <= now_s()) {
            d_offset_s = d_changes.front().second - d_changes.front().first;
            d_changes.pop_front();
        }
        return d_offset_s;
    }
    double time_s() { return now_s() + offset_s(); }
    double last_pulse_s() const
    {
        const double phase_s = d_follows_gps && !has_fix() ? 0.37 : 0;
        return std::floor(now_s() - phase_s) + phase_s;
    }

    void set_at(double when_s, double time_s)
    {
        const std::scoped_lock lock(d_mutex);
        d_changes.emplace_back(when_s, time_s);
        std::ranges::sort(d_changes);
    }

private:
    double d_fix_s;
    std::atomic<bool> d_follows_gps = false;
    std::mutex d_mutex;
    double d_offset_s = -now_s();
    std::deque<std::pair<double, double>> d_changes;
};

} // namespace virtual_usrp

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace gr::ngma {

//! Where the cleaner took part of the signal out of the stream, along with the interference.
class Damage
{
public:
    //! \param share of the signal's power that these samples lost
    void add(std::int64_t first, int count, float share)
    {
        d_stretches.push_back(
            {static_cast<double>(first), static_cast<double>(first + count), share});
    }

    //! Adds the share that each of some symbols lost. They follow each other from `position` on.
    //! \param length of each, in samples
    void add_to(std::span<float> symbols, double position, double length) const;

    void forget_before(double position)
    {
        std::erase_if(d_stretches, [position](const Stretch& own) { return own.end < position; });
    }

private:
    struct Stretch {
        double start;
        double end;
        float share;
    };

    std::vector<Stretch> d_stretches;
};

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/support/numeric.h"

namespace gr::ngma {

//! A seeded generator (SplitMix64) that gives the same numbers on every platform.
class Random
{
public:
    //! Independent sequences from one seed.
    enum class Stream : std::uint8_t { fading, noise, phase_noise, paths, interference };

    Random(std::uint64_t seed, Stream stream) : d_state(seed)
    {
        d_state = next() + static_cast<std::uint64_t>(stream);
        d_state = next();
    }

    //! In [0, 1).
    double uniform() { return static_cast<double>(next() >> 11) * 0x1p-53; }

    //! One complex Gaussian number of variance 1.
    std::complex<double> gaussian()
    {
        const double radius = std::sqrt(-std::log(1 - uniform()));
        return radius * phasor(uniform());
    }

    //! Complex Gaussian samples of variance 1.
    void fill_gaussian(std::span<Sample> samples);

private:
    std::uint64_t next()
    {
        std::uint64_t mixed = d_state += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111eb;
        return mixed ^ (mixed >> 31);
    }

    std::uint64_t d_state;
};

} // namespace gr::ngma

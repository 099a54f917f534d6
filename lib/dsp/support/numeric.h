// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <cmath>
#include <numbers>
#include <numeric>

namespace gr::ngma {

inline constexpr double pi = std::numbers::pi;

//! exp(j 2 pi cycles), reduced first so that many cycles lose no precision.
inline std::complex<double> phasor(double cycles)
{
    return std::polar(1.0, 2 * pi * (cycles - std::nearbyint(cycles)));
}

//! The angle of z as a fraction of a turn.
inline double cycles_of(std::complex<double> z) { return std::arg(z) / (2 * pi); }

inline double from_db(double db) { return std::pow(10.0, db / 10); }
inline double to_db(double power_ratio) { return 10 * std::log10(power_ratio); }

inline double sinc(double x) { return x == 0 ? 1.0 : std::sin(pi * x) / (pi * x); }

template <typename T>
constexpr T divide_up(T value, std::type_identity_t<T> divisor)
{
    return (value + divisor - 1) / divisor;
}

template <typename T>
constexpr T round_up(T value, std::type_identity_t<T> multiple)
{
    return divide_up(value, multiple) * multiple;
}

//! The size of a container whose limits keep it within an int.
template <typename Container>
constexpr int count_of(const Container& container)
{
    return static_cast<int>(container.size());
}

//! value modulo period, never negative.
constexpr int wrap(int value, int period) { return (value % period + period) % period; }

//! Where part `index` starts when `total` items are split as evenly as possible.
constexpr int part_start(int total, int parts, int index)
{
    return static_cast<int>(std::int64_t{total} * index / parts);
}

//! Item `index` of a sequence of items that are each `size` long.
template <typename T>
std::span<T> nth(std::span<T> items, std::size_t index, std::size_t size)
{
    return items.subspan(index * size, size);
}

//! In double precision, so that no float overflows it.
double mean_power(std::span<const Sample> samples);

inline double energy_of(std::span<const Sample> samples)
{
    return mean_power(samples) * count_of(samples);
}

//! The standard guarantees that complex numbers are laid out as (real, imaginary).
inline float* as_floats(Sample* samples) { return reinterpret_cast<float*>(samples); }
inline const float* as_floats(const Sample* samples)
{
    return reinterpret_cast<const float*>(samples);
}

} // namespace gr::ngma

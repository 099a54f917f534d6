// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <array>
#include <string_view>

namespace gr::ngma {

inline constexpr std::array modulation_names{"bpsk", "qpsk", "16qam", "64qam", "256qam"};

//! Gray-labelled constellations of unit mean energy, as in 3GPP TS 38.211, section 5.1.
//! BPSK lies on the real axis.
class Qam
{
public:
    explicit Qam(std::string_view modulation);

    int bits_per_symbol() const { return d_axes * d_axis_bits; }

    //! By label, the first bit highest.
    Samples points() const;

    void map(std::span<const std::uint8_t> bits, std::span<Sample> symbols) const;

    //! Exact LLRs, ln P(0) / P(1), for complex Gaussian noise with each symbol's own variance.
    void demap(std::span<const Sample> symbols, std::span<const float> variances,
               std::span<float> llr) const;

    //! Each symbol's mean given its bits' LLRs. Returns the mean variance about those means.
    //! \param variances gets each symbol's own, unless it is empty
    float soft_map(std::span<const float> llr, std::span<Sample> means,
                   std::span<float> variances = {}) const;

    //! Each symbol's mean given both its observation, as for demap(), and what else is known of its
    //! bits. Unlike their LLRs, this keeps how the bits depend on each other. Returns as
    //! soft_map().
    float posterior(std::span<const Sample> symbols, std::span<const float> variances,
                    std::span<const float> prior_llr, std::span<Sample> means) const;

private:
    int d_axes;
    int d_axis_bits;
    float d_unit;                     // Half the distance between neighbours.
    std::array<float, 16> d_levels{}; // By an axis's bits, the first one highest.
};

} // namespace gr::ngma

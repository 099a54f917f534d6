// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/types.h>

#include <functional>
#include <memory>

namespace gr::ngma {

//! A polyphase FIR filter, evaluated at evenly spaced positions between its input samples.
//! It shapes pulses, matches them and offsets clocks.
class Interpolator
{
public:
    //! Positions are fixed point, so that a stream gives the same output however it is cut.
    using Position = std::int64_t;
    static constexpr int fraction_bits = 32;
    static constexpr Position one = Position{1} << fraction_bits;

    static Position to_position(double samples);

    //! \param half_width input samples on each side of a position; a multiple of 4
    //! \param phases     positions are rounded to this fraction of a sample
    Interpolator(const std::function<double(double)>& response, int half_width, int phases);

    int half_width() const { return d_half_width; }

    //! out[i] = sum_k in[k] response(start + i step - k). Beyond its ends, `in` counts as zero.
    void run(std::span<const Sample> in, Position start, Position step, std::span<Sample> out);

private:
    void run_any(std::span<const Sample> in, Position start, Position step, std::span<Sample> out);
    void run_periodic(std::span<const Sample> in, Position start, Position step,
                      std::span<Sample> out);

    int d_half_width;
    int d_phases;
    std::shared_ptr<const std::vector<float>> d_taps; // Shared between copies.
    std::vector<float> d_real;
    std::vector<float> d_imag;
    Samples d_branches;
    Samples d_filtered;
    std::vector<const float*> d_sources;
};

} // namespace gr::ngma

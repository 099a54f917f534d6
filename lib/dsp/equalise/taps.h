// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/ngma/waveform.h>

#include <algorithm>

namespace gr::ngma {

//! The one channel type: r[t] = sum_l h_l[t] s[t - l], over the bodies of some symbols.
//! Only the delays from first() to end() are stored; the others are zero.
//! A transmitter that is not heard has none.
class Taps
{
public:
    //! \param hold each value stands for so many samples. Only a rough estimate has more than 1,
    //!             and only SpectralEqualizer can equalise with that
    void reshape(int symbols, int n, int first, int count, int hold = 1);

    int symbols() const { return d_symbols; }
    int first() const { return d_first; }
    int end() const { return d_first + d_count; }
    int count() const { return d_count; }
    int hold() const { return d_hold; }
    int row_length() const { return d_row_length; }
    bool has(int delay) const { return delay >= d_first && delay < end(); }

    //! h_delay[t] for the n samples after a symbol's prefix, or for each run that is held.
    Sample* row(int symbol, int delay) { return &d_values[offset(symbol, delay)]; }
    const Sample* row(int symbol, int delay) const { return &d_values[offset(symbol, delay)]; }

    //! Blocks and NumPy exchange taps as `width` values for every sample, prefixes included.
    void read_per_sample(std::span<const Sample> values, int width, const Waveform& waveform);
    void write_per_sample(std::span<Sample> values, int width, const Waveform& waveform) const;

    struct Profile {
        float power;
        float delay_variance;
    };
    Profile profile(int symbol) const;

    void scale(int symbol, float factor);

    //! A chirp-periodic prefix is a cyclic one, seen through taps that turn where they reach into
    //! it. Returns these taps if none turns, and else `spare` with the turned ones.
    const Taps& as_cyclic(const Waveform& waveform, Taps& spare) const;

    //! Takes the echoes of a sent symbol out of a received one. Both point past the prefix.
    void cancel(int symbol, const Sample* sent, Sample* received) const;

private:
    std::size_t offset(std::size_t symbol, int delay) const
    {
        return (symbol * d_count + (delay - d_first)) * d_row_length;
    }

    int d_symbols = 0;
    int d_n = 0;
    int d_hold = 1;
    int d_row_length = 0;
    int d_first = 0;
    int d_count = 0;
    Samples d_values;
};

//! Whether the prefix is a plain copy of the symbol's end, as far as so many taps reach.
bool is_cyclic(const Waveform& waveform, int taps);

//! The delays from the first that any of some channels has to the last.
struct DelayRange {
    int first = 0;
    int end = 0;

    int count() const { return end - first; }
    void cover(const Taps& taps)
    {
        if (taps.count() > 0) {
            first = count() > 0 ? std::min(first, taps.first()) : taps.first();
            end = std::max(end, taps.end());
        }
    }
};

} // namespace gr::ngma

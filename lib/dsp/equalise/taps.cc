// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/taps.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {

void Taps::reshape(int symbols, int n, int first, int count, int hold)
{
    d_symbols = symbols;
    d_n = n;
    d_hold = hold;
    d_row_length = divide_up(n, hold);
    d_first = first;
    d_count = count;
    d_values.resize(std::max(d_values.size(), offset(symbols, first)));
}

void Taps::read_per_sample(std::span<const Sample> values, int width, const Waveform& waveform)
{
    const std::size_t length = waveform.symbol_length();
    const auto symbols = static_cast<int>(whole_units("taps", values.size(), length * width));
    const auto is_empty = [&](std::size_t delay) {
        for (std::size_t at = delay; at < values.size(); at += width) {
            if (values[at] != Sample()) {
                return false;
            }
        }
        return true;
    };
    int first = 0;
    int end = width;
    while (end > 1 && is_empty(end - 1)) {
        --end;
    }
    while (first + 1 < end && is_empty(first)) {
        ++first;
    }
    reshape(symbols, waveform.size(), first, end - first);
    for (int symbol = 0; symbol < symbols; ++symbol) {
        for (int delay = first; delay < end; ++delay) {
            Sample* out = row(symbol, delay);
            for (int t = 0; t < d_n; ++t) {
                out[t] = values[(symbol * length + waveform.prefix() + t) * width + delay];
            }
        }
    }
}

void Taps::write_per_sample(std::span<Sample> values, int width, const Waveform& waveform) const
{
    const std::size_t length = waveform.symbol_length();
    check_size("taps", values.size(), d_symbols * length * width);
    std::fill(values.begin(), values.end(), Sample());
    for (int symbol = 0; symbol < d_symbols; ++symbol) {
        for (int delay = first(); delay < end(); ++delay) {
            const Sample* in = row(symbol, delay);
            // Nothing uses the taps during the prefix; they hold the first known value.
            for (int t = 0; t < waveform.symbol_length(); ++t) {
                values[(symbol * length + t) * width + delay] =
                    in[std::max(t - waveform.prefix(), 0)];
            }
        }
    }
}

Taps::Profile Taps::profile(int symbol) const
{
    constexpr int instants = 4;
    std::array<float, 3> moments{};
    for (int delay = first(); delay < end(); ++delay) {
        float moment = 0;
        for (int instant = 0; instant < instants; ++instant) {
            moment += std::norm(row(symbol, delay)[part_start(d_row_length, instants, instant)]);
        }
        for (float& sum : moments) {
            sum += moment / instants;
            moment *= static_cast<float>(delay);
        }
    }
    const float mean = moments[1] / moments[0];
    return {moments[0], moments[2] / moments[0] - mean * mean};
}

void Taps::scale(int symbol, float factor)
{
    for (Sample& tap : nth(std::span(d_values), symbol, offset(1, d_first))) {
        tap *= factor;
    }
}

bool is_cyclic(const Waveform& waveform, int taps)
{
    for (int k = 1; k < taps; ++k) {
        if (!(std::norm(waveform.prefix_phase(k) - 1.0F) < 1e-14F)) {
            return false;
        }
    }
    return true;
}

const Taps& Taps::as_cyclic(const Waveform& waveform, Taps& spare) const
{
    if (is_cyclic(waveform, end())) {
        return *this;
    }
    spare = *this;
    for (int symbol = 0; symbol < d_symbols; ++symbol) {
        for (int delay = first(); delay < end(); ++delay) {
            for (int t = 0; t < delay; ++t) {
                spare.row(symbol, delay)[t] *= waveform.prefix_phase(delay - t);
            }
        }
    }
    return spare;
}

void Taps::cancel(int symbol, const Sample* sent, Sample* received) const
{
    if (d_count > 0 && d_hold > 1) {
        subtract_held_convolution(received, row(symbol, d_first), d_count, d_hold, sent - d_first,
                                  d_n);
    } else if (d_count > 0) {
        subtract_convolution(received, row(symbol, d_first), d_count, sent - d_first, d_n);
    }
}

} // namespace gr::ngma

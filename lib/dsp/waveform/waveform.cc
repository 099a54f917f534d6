// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/waveform.h>

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

namespace gr::ngma {

Waveform::Waveform(int size, int prefix, double c1)
    : d_size(checked("n", size, 1, max_size)),
      d_prefix(checked("prefix", prefix, 0, size)),
      d_prefix_phases(prefix)
{
    const double n = size;
    for (int t = -prefix; t < 0; ++t) {
        d_prefix_phases[t + prefix] = Sample(phasor(-std::fmod(c1, 1.0) * (n * n + 2 * n * t)));
    }
}

Waveform::~Waveform() = default;

void Waveform::modulate(std::span<const Sample> cells, std::span<Sample> samples) const
{
    const std::size_t symbols = whole_units("cells", cells.size(), d_size);
    check_size("samples", samples.size(), symbols * symbol_length());
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        Sample* out = &samples[symbol * symbol_length()];
        to_time(&cells[symbol * d_size], out + d_prefix);
        for (int t = 0; t < d_prefix; ++t) {
            out[t] = out[t + d_size] * d_prefix_phases[t];
        }
    }
}

void Waveform::demodulate(std::span<const Sample> samples, std::span<Sample> cells) const
{
    const std::size_t symbols = whole_units("samples", samples.size(), symbol_length());
    check_size("cells", cells.size(), symbols * d_size);
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        to_cells(&samples[symbol * symbol_length() + d_prefix], &cells[symbol * d_size]);
    }
}

} // namespace gr::ngma

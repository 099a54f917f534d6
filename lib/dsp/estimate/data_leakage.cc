// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/data_leakage.h"

#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

namespace gr::ngma {
namespace {

constexpr int max_steps = 40;

} // namespace

void DataLeakage::remove(const Taps& taps, int symbol, float noise, std::span<Sample> body)
{
    const double ridge = noise / d_layout.data_power();
    d_data.assign(d_layout.data_cells().size(), Sample());
    d_direction = d_data;
    double last_slope = 1;
    for (int step = 0; step < max_steps; ++step) {
        correlate(taps, symbol, body, d_gradient);
        add_scaled(d_gradient, -ridge, d_data);
        const double slope = energy_of(d_gradient);
        if (!(slope > 1e-30)) {
            return;
        }
        for (std::size_t i = 0; i < d_direction.size(); ++i) {
            d_direction[i] =
                d_gradient[i] + static_cast<float>(slope / last_slope) * d_direction[i];
        }
        last_slope = slope;

        respond(taps, symbol, d_direction, d_response);
        const double length = slope / (energy_of(d_response) + ridge * energy_of(d_direction));
        add_scaled(d_data, length, d_direction);
        add_scaled(body, length, d_response);
        // The step took length * slope of energy away. Little of so little would have leaked.
        if (length * slope < 0.05 * noise * count_of(body)) {
            return;
        }
    }
}

// -G data
void DataLeakage::respond(const Taps& taps, int symbol, std::span<const Sample> data,
                          Samples& negated)
{
    const Waveform& waveform = *d_layout.waveform();
    d_cells.assign(waveform.size(), Sample());
    for (std::size_t i = 0; i < data.size(); ++i) {
        d_cells[d_layout.data_cells()[i]] = data[i];
    }
    d_symbol.resize(waveform.symbol_length());
    waveform.modulate(d_cells, d_symbol);
    negated.assign(waveform.size(), Sample());
    taps.cancel(symbol, &d_symbol[waveform.prefix()], negated.data());
}

// G^H body: back through the taps, the prefix and the waveform.
void DataLeakage::correlate(const Taps& taps, int symbol, std::span<const Sample> body,
                            Samples& data)
{
    const Waveform& waveform = *d_layout.waveform();
    const int n = waveform.size();
    d_symbol.assign(waveform.symbol_length(), Sample());
    Sample* start = &d_symbol[waveform.prefix()];
    for (int delay = taps.first(); delay < taps.end(); ++delay) {
        add_conjugate_products(start - delay, taps.row(symbol, delay), body.data(), n);
    }
    for (int k = 1; k < taps.end(); ++k) {
        start[n - k] += std::conj(waveform.prefix_phase(k)) * start[-k];
    }
    waveform.match(start, start);
    data.resize(d_layout.data_cells().size());
    for (std::size_t i = 0; i < data.size(); ++i) {
        data[i] = start[d_layout.data_cells()[i]];
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/given_pilot.h"

#include "dsp/support/numeric.h"
#include "dsp/waveform/plan.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// The power that reaches each cell, on average over single paths at every delay and at every whole
// Doppler shift up to `spread`.
std::vector<double> reach_of(const PilotRequest& request, std::span<const Sample> cells, int spread)
{
    const Waveform& waveform = *request.waveform;
    const int n = waveform.size();
    Samples sent(waveform.symbol_length());
    waveform.modulate(cells, sent);
    std::vector<double> reach(n);
    Samples body(n);
    for (int shift = -spread; shift <= spread; ++shift) {
        for (int delay = 0; delay < request.taps; ++delay) {
            for (int t = 0; t < n; ++t) {
                body[t] = sent[waveform.prefix() + t - delay] * Sample(phasor(1.0 * shift * t / n));
            }
            waveform.to_cells(body.data(), body.data());
            for (int cell = 0; cell < n; ++cell) {
                reach[cell] += std::norm(body[cell]) / (request.taps * (2.0 * spread + 1));
            }
        }
    }
    return reach;
}

} // namespace

PilotDesign given_pilot(const PilotRequest& request, std::span<const Sample> cells,
                        std::span<const int> data_cells)
{
    const int n = request.waveform->size();
    PilotDesign design(request.waveform, request.doppler_bins);
    design.reserve(0, n);
    Samples data(n);
    for (const int cell : data_cells) {
        design.reserved[cell] = false;
        // Any phases without a pattern will do.
        data[cell] = Sample(phasor(std::numbers::phi * cell * cell));
    }
    const double power = n / (energy_of(cells) + count_of(data_cells));
    std::ranges::transform(cells, design.cells.begin(),
                           [power](Sample x) { return x * static_cast<float>(std::sqrt(power)); });
    design.share_power(static_cast<float>(power * energy_of(cells)));

    // Listen where the pilot's echoes land, to as many of the strongest cells as a fit can take.
    const auto echoes = reach_of(request, cells, request.doppler_bins / 2);
    std::vector<double> ranked = echoes;
    std::ranges::sort(ranked, std::greater());
    const double least =
        std::max(1e-4 * ranked[0], n > 2 * max_echo_cells ? ranked[2UL * max_echo_cells] : 0);

    // Cells that data reaches without Doppler are better left out, unless the pilot needs them.
    const auto leaks = reach_of(request, data, 0);
    const auto is_clean = [&](int cell) { return leaks[cell] < 1e-4; };
    double clean_energy = 0;
    for (int cell = 0; cell < n; ++cell) {
        clean_energy += is_clean(cell) ? echoes[cell] : 0;
    }
    design.data_reaches_echoes = clean_energy < 0.9 * energy_of(cells);
    for (int cell = 0; cell < n; ++cell) {
        if (echoes[cell] >= least && (design.data_reaches_echoes || is_clean(cell)) &&
            count_of(design.echo_cells) < 2 * max_echo_cells) {
            design.listen(cell, 1);
        }
    }
    return design;
}

} // namespace gr::ngma

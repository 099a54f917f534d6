// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/pilot_layout.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

PilotLayout::PilotLayout(PilotDesign design, const PilotRequest& request)
    : d_design(std::move(design)),
      d_taps(request.taps),
      d_doppler_bins(request.doppler_bins),
      d_transmitters(request.transmitters),
      d_usable_doppler(d_design.usable_bins.value_or(usable_doppler_bins(
                           std::clamp(d_design.clear_bins, 2, d_doppler_bins))) /
                       waveform()->size()),
      d_pilot_samples(waveform()->symbol_length())
{
    for (int cell = 0; cell < waveform()->size(); ++cell) {
        if (!d_design.reserved[cell]) {
            d_data_cells.push_back(cell);
        }
    }
    checked("the number of data cells", count_of(d_data_cells), request.data_multiple,
            waveform()->size());
    d_data_cells.resize(d_data_cells.size() - d_data_cells.size() % request.data_multiple);
    waveform()->modulate(pilot_cells(), d_pilot_samples);
}

void PilotLayout::write_pilots(std::span<Sample> cells) const
{
    for (std::size_t start = 0; start < cells.size(); start += pilot_cells().size()) {
        std::ranges::copy(pilot_cells(), &cells[start]);
    }
}

void PilotLayout::insert(std::span<const Sample> data, std::span<Sample> cells) const
{
    const std::size_t symbols = whole_units("data", data.size(), d_data_cells.size());
    check_size("cells", cells.size(), symbols * pilot_cells().size());
    auto in = data.begin();
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        const auto out = nth(cells, symbol, pilot_cells().size());
        write_pilots(out);
        for (const int cell : d_data_cells) {
            out[cell] += *in++;
        }
    }
}

void PilotLayout::observe(std::span<Sample> body, Sample* echoes) const
{
    d_design.echo_domain->to_cells(body.data(), body.data());
    for (const int cell : echo_cells()) {
        *echoes++ = body[cell];
    }
}

Samples PilotLayout::echo_of(int delay, std::span<const Sample> course) const
{
    Samples body(course.begin(), course.end());
    for (int t = 0; t < count_of(body); ++t) {
        body[t] *= d_pilot_samples[waveform()->prefix() + t - delay];
    }
    Samples echoes(echo_cells().size());
    observe(body, echoes.data());
    return echoes;
}

} // namespace gr::ngma

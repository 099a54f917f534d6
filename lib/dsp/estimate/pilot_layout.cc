// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/pilot_layout.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <numeric>

namespace gr::ngma {
namespace {

constexpr int reserved = -1;

} // namespace

PilotLayout::PilotLayout(std::string_view waveform, const PilotGrid& grid, int transmitter,
                         int data_multiple)
    : d_taps(
          checked("channel_taps", grid.taps, grid.rsma ? 2 : min_channel_taps, max_channel_taps)),
      d_doppler_bins(checked("doppler_bins", grid.doppler_bins, min_doppler_bins,
                             std::min(max_doppler_bins, max_echo_cells / d_taps))),
      d_transmitters(grid.transmitters),
      d_transmitter(transmitter),
      d_reserved_cells(
          d_taps * (grid.gfdm ? grid.gfdm->subsymbols() : (d_transmitters + 1) * d_doppler_bins)),
      d_guards_all_data(d_transmitters == 1 && !(grid.rsma && waveform == "afdm")),
      d_pilot(grid.gfdm ? grid.gfdm->size() : checked("n", grid.n, min_link_cells, max_link_cells)),
      d_data_cells(d_pilot.size())
{
    std::iota(d_data_cells.begin(), d_data_cells.end(), 0);
    const int energy = d_transmitters == 1 ? d_reserved_cells : grid.n / 4;
    d_pilot_energy = grid.rsma ? grid.rsma->energy : static_cast<float>(energy);
    if (grid.gfdm) {
        lay_gfdm(grid.gfdm);
    } else if (grid.rsma && waveform == "afdm") {
        lay_rsma(*grid.rsma);
    } else if (const int least = std::max(grid.n / 8, data_multiple);
               grid.n < d_reserved_cells + least) {
        refuse("n is ", grid.n, ", of which pilot and guard take ", d_transmitters + 1,
               " x channel_taps x doppler_bins = ", d_reserved_cells, "; at least ", least,
               " must be left for data");
    } else {
        constexpr std::array lay{&PilotLayout::lay_afdm, &PilotLayout::lay_ofdm,
                                 &PilotLayout::lay_otfs};
        (this->*lay[choose("waveform", waveform, waveform_names)])();
    }
    // GFDM has no guard: its data begins about a third of a subcarrier from each pilot tone.
    const int clear_bins = grid.gfdm ? 2 * (grid.gfdm->subsymbols() - 1) / 3 : d_doppler_bins;
    d_usable_doppler =
        usable_doppler_bins(std::clamp(clear_bins, 2, d_doppler_bins)) / d_waveform->size();
    d_echo_domain = d_echo_domain ? d_echo_domain : d_waveform;
    std::erase(d_data_cells, reserved);
    d_data_cells.resize(d_data_cells.size() - d_data_cells.size() % data_multiple);

    d_pilot_samples.resize(d_waveform->symbol_length());
    d_waveform->modulate(d_pilot, d_pilot_samples);
}

// One chirp. Delay l moves it down by l doppler_bins cells.
void PilotLayout::lay_afdm()
{
    const int n = count_of(d_pilot);
    const WaveformPlan plan = plan_for_grid(n, d_taps, d_doppler_bins);
    d_waveform = std::make_shared<Afdm>(n, plan.prefix, plan.c1, plan.c2);
    const int pilot = (d_transmitter + 1) * (plan.guard + 1);
    d_pilot[pilot] = std::sqrt(pilot_energy());
    reserve(0, d_reserved_cells);
    const int spread = d_doppler_bins / 2;
    const int delays = (d_taps - 1) * d_doppler_bins;
    listen(pilot - delays - spread, delays + 2 * spread + 1);
}

// One chirp on cell 0. Delay l moves it down by l c1' cells, and so keeps it in its residue class.
void PilotLayout::lay_rsma(const RsmaPilot& pilot)
{
    const int n = count_of(d_pilot);
    d_c1_prime =
        checked("c1_prime, which times channel_taps must fit in n,", pilot.c1_prime, 2, n / d_taps);
    if (n % (2 * d_c1_prime) != 0) {
        refuse("c1_prime is ", d_c1_prime, "; twice that must divide n = ", n);
    }
    checked("doppler_bins, which c1_prime must hold,", d_doppler_bins, 2, d_c1_prime);
    const int guard = checked(
        "guard", pilot.guard.value_or(std::min(d_c1_prime * d_taps - 1, n / 4)), 0, n / 2 - n / 16);
    const WaveformPlan plan = plan_for_grid(n, d_taps, d_c1_prime);
    d_waveform = std::make_shared<Afdm>(n, plan.prefix, plan.c1, plan.c2);
    d_pilot[0] = std::sqrt(pilot_energy());
    reserve(0, guard + 1);
    reserve(n - guard, guard);
    for (int cell = 0; cell < n && !pilot.extra_data; cell += d_c1_prime) {
        reserve(cell, 1);
    }
    const int spread = d_doppler_bins / 2;
    for (int cell = 0; cell < n; ++cell) {
        const int below = wrap(spread - cell, n);
        if (std::min(below / d_c1_prime, d_taps - 1) * d_c1_prime + 2 * spread >= below) {
            listen(cell, 1);
        }
    }
}

// As many evenly spaced tones as taps, each alone among empty subcarriers that show its Doppler
// spread. Their phases form a chirp, which keeps the peak power low.
void PilotLayout::lay_ofdm()
{
    const int n = count_of(d_pilot);
    d_waveform = std::make_shared<Ofdm>(n, d_taps);
    const int spread = d_doppler_bins / 2;
    for (int tone = 0; tone < d_taps; ++tone) {
        const int cluster = (d_transmitters + 1) * d_doppler_bins;
        const int first = part_start(n, 2 * d_taps, 2 * tone + 1) - cluster / 2;
        const int cell = first + (d_transmitter + 1) * d_doppler_bins;
        d_pilot[cell] = Sample(std::sqrt(static_cast<double>(pilot_energy()) / d_taps) *
                               phasor(0.5 * tone * tone / d_taps));
        reserve(first, cluster);
        listen(cell - spread, 2 * spread + 1);
    }
}

// One impulse, guarded across all Doppler bins. Its echoes lie mid-way along the delay axis, so
// that they sample the channel evenly over the symbol.
void PilotLayout::lay_otfs()
{
    const int n = count_of(d_pilot);
    if (n % d_doppler_bins != 0) {
        refuse("doppler_bins is ", d_doppler_bins, "; for OTFS it must divide n = ", n);
    }
    const int delay_bins = n / d_doppler_bins;
    d_waveform = std::make_shared<Otfs>(delay_bins, d_doppler_bins, d_taps);
    const int first = std::max((delay_bins - d_transmitters * d_taps) / 2, d_taps);
    const int pilot = first + d_transmitter * d_taps;
    d_pilot[pilot] = std::sqrt(pilot_energy());
    for (int row = 0; row < n; row += delay_bins) {
        reserve(row + first - d_taps, (d_transmitters + 1) * d_taps);
        listen(row + pilot, d_taps);
    }
}

// A subcarrier whose subsymbols are all alike is a tone, and its neighbours' spectra end short of
// it. So the tones of the OFDM pilot need no guard here, and their echoes are read in frequency.
void PilotLayout::lay_gfdm(const std::shared_ptr<const Gfdm>& gfdm)
{
    d_waveform = gfdm;
    d_echo_domain = std::make_shared<Ofdm>(gfdm->size(), 0);
    const int spread = std::min(d_doppler_bins, gfdm->subsymbols() - 1) / 2;
    for (int tone = 0; tone < d_taps; ++tone) {
        const int subcarrier = part_start(gfdm->subcarriers(), 2 * d_taps, 2 * tone + 1);
        for (int cell = subcarrier; cell < gfdm->size(); cell += gfdm->subcarriers()) {
            d_pilot[cell] = Sample(phasor(0.5 * tone * tone / d_taps));
            reserve(cell, 1);
        }
        listen(subcarrier * gfdm->subsymbols() - spread, 2 * spread + 1);
    }
    Samples body(d_pilot.size());
    gfdm->to_time(d_pilot.data(), body.data());
    const auto scale =
        static_cast<float>(std::sqrt(pilot_energy() / mean_power(body) / gfdm->size()));
    for (Sample& cell : d_pilot) {
        cell *= scale;
    }
}

float PilotLayout::data_power() const
{
    const int n = count_of(d_pilot);
    return (static_cast<float>(n) - pilot_energy()) /
           static_cast<float>(d_c1_prime > 0 ? n : n - d_reserved_cells);
}

void PilotLayout::reserve(int first, int count)
{
    std::fill_n(d_data_cells.begin() + first, count, reserved);
}

void PilotLayout::listen(int first, int count)
{
    for (int cell = first; cell < first + count; ++cell) {
        d_echo_cells.push_back(cell);
    }
}

void PilotLayout::write_pilots(std::span<Sample> cells) const
{
    for (std::size_t start = 0; start < cells.size(); start += d_pilot.size()) {
        std::ranges::copy(d_pilot, &cells[start]);
    }
}

void PilotLayout::insert(std::span<const Sample> data, std::span<Sample> cells) const
{
    const std::size_t symbols = whole_units("data", data.size(), d_data_cells.size());
    check_size("cells", cells.size(), symbols * d_pilot.size());
    auto in = data.begin();
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        const auto out = nth(cells, symbol, d_pilot.size());
        write_pilots(out);
        for (const int cell : d_data_cells) {
            out[cell] = *in++;
        }
    }
}

void PilotLayout::observe(std::span<Sample> body, Sample* echoes) const
{
    d_echo_domain->to_cells(body.data(), body.data());
    for (const int cell : d_echo_cells) {
        *echoes++ = body[cell];
    }
}

Samples PilotLayout::echo_of(int delay, std::span<const Sample> course) const
{
    Samples body(course.begin(), course.end());
    for (int t = 0; t < count_of(body); ++t) {
        body[t] *= d_pilot_samples[d_waveform->prefix() + t - delay];
    }
    Samples echoes(d_echo_cells.size());
    observe(body, echoes.data());
    return echoes;
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/embedded.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"
#include "dsp/waveform/plan.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// Each transmitter's echoes fill taps x spacing cells, and the data's own spread as many.
int guarded_cells(const PilotRequest& request, int spacing)
{
    return (request.transmitters + 1) * request.taps * spacing;
}

int fewest_data_cells(const PilotRequest& request)
{
    return std::max(request.waveform->size() / 8, request.data_multiple);
}

// A lone pilot has the energy that data would have on its cells. Several have a quarter each of
// their own transmitter's symbol.
float energy_for(const PilotRequest& request, int reserved_cells)
{
    const int n = request.waveform->size();
    if (n < reserved_cells + fewest_data_cells(request)) {
        refuse("n is ", n, ", of which pilot and guard take ", request.transmitters + 1,
               " x channel_taps x doppler_bins = ", reserved_cells, "; at least ",
               fewest_data_cells(request), " must be left for data");
    }
    const int energy = request.transmitters == 1 ? reserved_cells : n / 4;
    return request.energy.value_or(static_cast<float>(energy));
}

// One chirp. Delay l moves it down by l x spacing cells, where spacing = 2 n c1.
std::optional<PilotDesign> lay_afdm(const PilotRequest& request, const Afdm& afdm)
{
    const double shift = 2 * afdm.size() * afdm.c1();
    const auto spacing = static_cast<int>(std::lround(std::clamp(shift, 0.0, 1e4)));
    const int reserved_cells = guarded_cells(request, spacing);
    const bool has_room = spacing * request.taps <= max_echo_cells &&
                          reserved_cells + fewest_data_cells(request) <= afdm.size();
    if (std::abs(shift - spacing) > 1e-9 || spacing < request.doppler_bins ||
        (spacing > request.doppler_bins && !has_room)) {
        return std::nullopt;
    }
    const float energy = energy_for(request, reserved_cells);
    PilotDesign design(request.waveform, request.doppler_bins);
    const int pilot = (request.transmitter + 1) * request.taps * spacing;
    design.cells[pilot] = std::sqrt(energy);
    design.reserve(0, reserved_cells);
    const int spread = request.doppler_bins / 2;
    const int delays = (request.taps - 1) * spacing;
    design.listen(pilot - delays - spread, delays + 2 * spread + 1);
    design.share_power(energy);
    return design;
}

// One impulse, guarded across all Doppler bins. Its echoes lie mid-way along the delay axis, so
// that they sample the channel evenly over the symbol.
PilotDesign lay_otfs(const PilotRequest& request, const Otfs& otfs)
{
    const int taps = request.taps;
    const float energy = energy_for(request, guarded_cells(request, otfs.doppler_bins()));
    PilotDesign design(request.waveform, otfs.doppler_bins());
    const int first = std::max((otfs.delay_bins() - request.transmitters * taps) / 2, taps);
    const int pilot = first + request.transmitter * taps;
    design.cells[pilot] = std::sqrt(energy);
    for (int row = 0; row < otfs.size(); row += otfs.delay_bins()) {
        design.reserve(row + first - taps, (request.transmitters + 1) * taps);
        design.listen(row + pilot, taps);
    }
    design.share_power(energy);
    return design;
}

// A subcarrier whose subsymbols are all alike is a tone, and its neighbours' spectra end short of
// it. So the tones of the OFDM pilot need no guard here, and their echoes are read in frequency.
PilotDesign lay_gfdm(const PilotRequest& request, const Gfdm& gfdm)
{
    const int taps = request.taps;
    if (request.transmitters > 1 || gfdm.subcarriers() < 2 * taps) {
        refuse("the waveform is gfdm; its pilot works only for one transmitter, and with at least "
               "2 x channel_taps subcarriers");
    }
    // The data begins about a third of a subcarrier from each tone.
    PilotDesign design(request.waveform, 2 * (gfdm.subsymbols() - 1) / 3);
    design.echo_domain = std::make_shared<Ofdm>(gfdm.size(), 0);
    const int spread = std::min(request.doppler_bins, gfdm.subsymbols() - 1) / 2;
    for (int tone = 0; tone < taps; ++tone) {
        const int subcarrier = part_start(gfdm.subcarriers(), 2 * taps, 2 * tone + 1);
        for (int cell = subcarrier; cell < gfdm.size(); cell += gfdm.subcarriers()) {
            design.cells[cell] = Sample(phasor(0.5 * tone * tone / taps));
            design.reserve(cell, 1);
        }
        design.listen(subcarrier * gfdm.subsymbols() - spread, 2 * spread + 1);
    }
    design.share_power(static_cast<float>(taps * gfdm.subsymbols()));

    // GFDM is not unitary, so the tones' energy is measured in time.
    Samples body(design.cells.size());
    gfdm.to_time(design.cells.data(), body.data());
    const auto scale = static_cast<float>(std::sqrt(design.energy / energy_of(body)));
    for (Sample& cell : design.cells) {
        cell *= scale;
    }
    return design;
}

} // namespace

// As many evenly spaced tones as taps, each alone among empty subcarriers that show its Doppler
// spread. Their phases form a chirp, which keeps the peak power low.
PilotDesign ofdm_pilot(const PilotRequest& request)
{
    const int taps = request.taps;
    const int bins = request.doppler_bins;
    const float energy = energy_for(request, guarded_cells(request, bins));
    PilotDesign design(request.waveform, bins);
    for (int tone = 0; tone < taps; ++tone) {
        const int cluster = (request.transmitters + 1) * bins;
        const int first = part_start(count_of(design.cells), 2 * taps, 2 * tone + 1) - cluster / 2;
        const int cell = first + (request.transmitter + 1) * bins;
        design.cells[cell] = Sample(std::sqrt(static_cast<double>(energy) / taps) *
                                    phasor(0.5 * tone * tone / taps));
        design.reserve(first, cluster);
        design.listen(cell - bins / 2, bins / 2 * 2 + 1);
    }
    design.share_power(energy);
    return design;
}

std::optional<PilotDesign> embedded_pilot(const PilotRequest& request)
{
    const Waveform* waveform = request.waveform.get();
    if (const auto* afdm = dynamic_cast<const Afdm*>(waveform)) {
        return afdm->has_subcarriers() ? ofdm_pilot(request) : lay_afdm(request, *afdm);
    }
    if (const auto* otfs = dynamic_cast<const Otfs*>(waveform)) {
        return lay_otfs(request, *otfs);
    }
    if (const auto* gfdm = dynamic_cast<const Gfdm*>(waveform)) {
        return lay_gfdm(request, *gfdm);
    }
    return std::nullopt;
}

} // namespace gr::ngma

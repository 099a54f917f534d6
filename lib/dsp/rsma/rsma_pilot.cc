// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/rsma_pilot.h"

#include "dsp/pilots/embedded.h"
#include "dsp/pilots/pilots.h"
#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"
#include "dsp/waveform/waveforms.h"

namespace gr::ngma {
namespace {

float pilot_energy(const LinkSettings& settings)
{
    const double n = settings.n;
    return static_cast<float>(from_db(checked("pilot_db", settings.pilot_db.value_or(to_db(n / 5)),
                                              -10.0, std::floor(to_db(0.9 * n)))));
}

// One chirp on cell 0. Delay l moves it down by l c1' cells, and so keeps it in its residue class.
// Doppler does not, and private data lies on all other classes.
std::shared_ptr<const PilotLayout> chirp_pilot(const LinkSettings& settings)
{
    const int n = settings.n;
    const int taps = settings.channel_taps;
    const int c1_prime = checked("c1_prime, which times channel_taps must fit in n,",
                                 settings.c1_prime.value_or(settings.doppler_bins), 2, n / taps);
    if (n % (2 * c1_prime) != 0) {
        refuse("c1_prime is ", c1_prime, "; twice that must divide n = ", n);
    }
    const PilotRequest request = pilot_request(settings, spaced_afdm(settings, c1_prime));
    const int bins =
        checked("doppler_bins, which c1_prime must hold,", request.doppler_bins, 2, c1_prime);
    const int guard = checked(
        "guard", settings.guard.value_or(std::min(c1_prime * taps - 1, n / 4)), 0, n / 2 - n / 16);

    PilotDesign design(request.waveform, bins);
    design.energy = pilot_energy(settings);
    design.data_power = (static_cast<float>(n) - design.energy) / static_cast<float>(n);
    design.data_reaches_echoes = true;
    design.comb_spacing = c1_prime;
    design.cells[0] = std::sqrt(design.energy);
    design.reserve(0, guard + 1);
    design.reserve(n - guard, guard);
    for (int cell = 0; cell < n && settings.pilot_layout == "clean"; cell += c1_prime) {
        design.reserve(cell, 1);
    }
    const int spread = bins / 2;
    for (int cell = 0; cell < n; ++cell) {
        const int below = wrap(spread - cell, n);
        if (std::min(below / c1_prime, taps - 1) * c1_prime + 2 * spread >= below) {
            design.listen(cell, 1);
        }
    }
    return std::make_shared<PilotLayout>(std::move(design), request);
}

} // namespace

std::shared_ptr<const PilotLayout> rsma_pilot(const LinkSettings& settings)
{
    if (choose("the waveform for rsma", settings.waveform, std::array{"afdm", "ofdm"}) == 0) {
        return chirp_pilot(settings);
    }
    PilotRequest request = pilot_request(settings, make_waveform(settings));
    request.energy = pilot_energy(settings);
    return std::make_shared<PilotLayout>(ofdm_pilot(request), request);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/pilot_design.h"

#include <algorithm>

namespace gr::ngma {

PilotDesign::PilotDesign(std::shared_ptr<const Waveform> carrier, int doppler_bins)
    : waveform(std::move(carrier)),
      echo_domain(waveform),
      cells(waveform->size()),
      reserved(cells.size()),
      clear_bins(doppler_bins)
{
}

void PilotDesign::reserve(int first, int count)
{
    std::fill_n(reserved.begin() + first, count, true);
}

void PilotDesign::listen(int first, int count)
{
    for (int cell = first; cell < first + count; ++cell) {
        echo_cells.push_back(cell);
    }
}

void PilotDesign::share_power(float pilot_energy)
{
    energy = pilot_energy;
    data_power = (static_cast<float>(cells.size()) - energy) /
                 static_cast<float>(std::count(reserved.begin(), reserved.end(), false));
}

} // namespace gr::ngma

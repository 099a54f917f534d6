// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/pilots/pilot_design.h"

#include "dsp/support/numeric.h"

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

void PilotDesign::boost(double factor)
{
    const double data_share = static_cast<double>(data_power) *
                              static_cast<double>(std::ranges::count(reserved, false)) /
                              count_of(cells);
    const double power = factor + (1 - factor) * data_share;
    data_power /= static_cast<float>(power);
    energy *= static_cast<float>(factor / power);
    for (Sample& cell : cells) {
        cell *= static_cast<float>(std::sqrt(factor / power));
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/rsma_grid.h"

#include "dsp/qam/qam.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {

RsmaGrid::RsmaGrid(std::shared_ptr<const PilotLayout> layout, int users)
    : d_layout(std::move(layout)),
      d_private_waveform(std::make_shared<Ofdm>(n(), common_waveform().prefix())),
      d_users(users)
{
    for (const int cell : d_layout->data_cells()) {
        (spreads() && cell % classes() == 0 ? d_extra : d_overlaid).push_back(cell);
    }
    for (int subcarrier = 0; subcarrier < n() && spreads(); ++subcarrier) {
        if (subcarrier % classes() != 0) {
            d_subcarriers.push_back(subcarrier);
        }
    }
    if (!spreads()) {
        d_subcarriers = d_overlaid;
    }
    checked("users", users, 1, std::min(subcarriers() / 2, 32));
}

int RsmaGrid::overlaid_count(double load) const
{
    return std::max(static_cast<int>(std::lround(load * count_of(d_overlaid))), 1);
}

// A run of chirps fills the classes evenly, far from the pilot. Subcarriers must be spread out.
std::vector<int> RsmaGrid::overlaid_cells(double load) const
{
    const int all = count_of(d_overlaid);
    std::vector<int> cells(overlaid_count(load));
    for (int i = 0; i < count_of(cells); ++i) {
        cells[i] = d_overlaid[spreads() ? (all - count_of(cells)) / 2 + i
                                        : part_start(all, count_of(cells), i)];
    }
    return cells;
}

int RsmaGrid::private_count(bool precoded) const
{
    return precoded ? subcarriers() - d_users * references() : subcarriers() / d_users;
}

std::vector<int> RsmaGrid::reference_cells(int user) const
{
    std::vector<int> cells(references());
    for (int i = 0; i < references(); ++i) {
        cells[i] =
            d_subcarriers[part_start(subcarriers(), d_users * references(), i * d_users + user)];
    }
    return cells;
}

std::vector<int> RsmaGrid::private_cells(int user, bool precoded) const
{
    std::vector<int> cells = d_subcarriers;
    for (int other = 0; other < d_users && precoded; ++other) {
        std::erase_if(cells, [taken = reference_cells(other)](int cell) {
            return std::ranges::binary_search(taken, cell);
        });
    }
    cells.resize(private_count(precoded));
    for (int i = 0; i < count_of(cells) && !precoded; ++i) {
        cells[i] = d_subcarriers[i * d_users + user];
    }
    return cells;
}

double RsmaGrid::private_power(const RateSplit& split) const
{
    const int used = split.precoded ? subcarriers() : d_users * private_count(false);
    return (n() - static_cast<double>(d_layout->pilot_energy())) /
           (overlaid_count(split.common_load) * from_db(split.power_ratio_db) + count_of(d_extra) +
            used);
}

std::vector<int> RsmaGrid::stream_bits(const RateSplit& split) const
{
    const auto bits = [](int modulation) {
        return Qam(modulation_names[modulation]).bits_per_symbol();
    };
    std::vector<int> all(1 + d_users,
                         private_count(split.precoded) * bits(split.private_modulation));
    all[0] =
        (overlaid_count(split.common_load) + count_of(d_extra)) * bits(split.common_modulation);
    return all;
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/data_equalizer.h"
#include "dsp/detect/group_solver.h"
#include "dsp/detect/linear_step.h"
#include "dsp/detect/messages.h"
#include "dsp/support/checks.h"

#include <numeric>

namespace gr::ngma {
namespace {

//! The banded equaliser for each transmitter's cells, then a small step for each group: K x J for
//! the users of a downlink, and one that combines a user's copies in an uplink.
class BandedStep final : public LinearStep
{
public:
    explicit BandedStep(const SignalMap& map) : d_map(map), d_equalizer(map)
    {
        checked("the codebook's resources, for this receiver,", map.codebook().resources(), 1,
                GroupProblems::max_resources);
        checked("the codebook's users", map.users(), 1, GroupProblems::max_users);
    }

    void run(const Reception& reception, const Messages& messages) override
    {
        if (d_map.is_plain_qam()) {
            d_equalizer.equalize(
                reception, messages.means.first(messages.first_pass ? 0 : messages.means.size()),
                messages.powers, messages.estimates, messages.variances);
            return;
        }
        // A row is one transmitter in one symbol.
        const Window rows{reception.symbols.first * d_map.transmitters(),
                          reception.symbols.count * d_map.transmitters()};
        const std::size_t cells = d_map.cells();
        d_data.resize(std::max(d_data.size(), (rows.first + rows.count) * cells));
        d_noise.resize(d_data.size());
        d_sums.resize(messages.first_pass ? 0 : rows.count * cells);
        d_powers.resize(rows.count);
        for (int row = 0; row < rows.count && !messages.first_pass; ++row) {
            d_powers[row] =
                predict_sum(problems(rows, row, messages), d_map.power(row % d_map.transmitters()),
                            nth(std::span(d_sums), row, cells));
        }
        d_equalizer.equalize(reception, d_sums, d_powers, rows.of(std::span(d_data), cells),
                             rows.of(std::span(d_noise), cells));
        const std::size_t per_row = messages.means.size() / rows.count;
        for (int row = 0; row < rows.count; ++row) {
            estimate_users(problems(rows, row, messages), nth(messages.estimates, row, per_row),
                           nth(messages.variances, row, per_row));
        }
    }

private:
    GroupProblems problems(const Window& rows, int row, const Messages& messages) const
    {
        const int users = d_map.users() / d_map.transmitters();
        const int resources = d_map.codebook().resources();
        return {.resources = resources,
                .users = users,
                .groups = d_map.groups(),
                .signatures = nth(std::span(d_map.signatures()), row % d_map.transmitters(),
                                  users * resources),
                .cells = nth(std::span(d_data), rows.first + row, d_map.cells()),
                .noise = nth(std::span(d_noise), rows.first + row, d_map.cells()),
                .means = nth(messages.means, row, users * d_map.groups()),
                .powers = nth(messages.powers, row, users)};
    }

    // The equaliser needs a white prior. Joining the users' priors with its last output, and
    // taking that out again, gives the white one that stands for them best. Without this, an
    // uplink's equaliser would never learn how few dimensions each user fills.
    float predict_sum(const GroupProblems& last, float power, std::span<Sample> sums)
    {
        d_spread.resize(sums.size());
        estimate_sums(last, sums, d_spread);
        const float variance =
            std::reduce(d_spread.begin(), d_spread.end()) / static_cast<float>(sums.size());
        return make_extrinsic(sums, variance, last.cells, last.noise, power);
    }

    const SignalMap& d_map;
    DataEqualizer d_equalizer;
    Samples d_data; // The equaliser's last output, for all symbols.
    std::vector<float> d_noise;
    Samples d_sums;
    std::vector<float> d_powers;
    std::vector<float> d_spread;
};

} // namespace

std::unique_ptr<LinearStep> make_banded_step(const SignalMap& map)
{
    return std::make_unique<BandedStep>(map);
}

} // namespace gr::ngma

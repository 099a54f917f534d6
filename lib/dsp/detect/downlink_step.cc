// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/data_equalizer.h"
#include "dsp/detect/group_solver.h"
#include "dsp/detect/linear_step.h"
#include "dsp/detect/messages.h"
#include "dsp/support/checks.h"

#include <numeric>

namespace gr::ngma {
namespace {

//! The banded equaliser for the users' sum, then a K x J step for each group.
class DownlinkStep final : public LinearStep
{
public:
    explicit DownlinkStep(const SignalMap& map) : d_map(map), d_equalizer(map)
    {
        checked("the codebook's resources, for this receiver,", map.codebook().resources(), 1,
                GroupProblems::max_resources);
    }

    void run(const Reception& reception, const Messages& messages) override
    {
        if (d_map.is_plain_qam()) {
            d_equalizer.equalize(
                reception, messages.means.first(messages.first_pass ? 0 : messages.means.size()),
                messages.powers, messages.estimates, messages.variances);
            return;
        }
        const Window& window = reception.symbols;
        const std::size_t cells = d_map.cells();
        d_data.resize(std::max(d_data.size(), (window.first + window.count) * cells));
        d_noise.resize(d_data.size());
        d_sums.resize(messages.first_pass ? 0 : window.count * cells);
        d_powers.resize(window.count);
        for (int symbol = 0; symbol < window.count && !messages.first_pass; ++symbol) {
            d_powers[symbol] = predict_sum(problems(window, symbol, messages),
                                           nth(std::span(d_sums), symbol, cells));
        }
        d_equalizer.equalize(reception, d_sums, d_powers, window.of(std::span(d_data), cells),
                             window.of(std::span(d_noise), cells));
        const std::size_t per_symbol = messages.means.size() / window.count;
        for (int symbol = 0; symbol < window.count; ++symbol) {
            estimate_users(problems(window, symbol, messages),
                           nth(messages.estimates, symbol, per_symbol),
                           nth(messages.variances, symbol, per_symbol));
        }
    }

private:
    GroupProblems problems(const Window& window, int symbol, const Messages& messages) const
    {
        return {.resources = d_map.codebook().resources(),
                .users = d_map.users(),
                .groups = d_map.groups(),
                .signatures = d_map.signatures(),
                .cells = nth(std::span(d_data), window.first + symbol, d_map.cells()),
                .noise = nth(std::span(d_noise), window.first + symbol, d_map.cells()),
                .means = nth(messages.means, symbol, messages.means.size() / window.count),
                .powers = nth(messages.powers, symbol, d_map.users())};
    }

    // The equaliser needs a white prior. Joining the users' priors with its last output, and
    // taking that out again, gives the white one that stands for them best.
    float predict_sum(const GroupProblems& last, std::span<Sample> sums)
    {
        d_spread.resize(sums.size());
        estimate_sums(last, sums, d_spread);
        const float variance =
            std::reduce(d_spread.begin(), d_spread.end()) / static_cast<float>(sums.size());
        return make_extrinsic(sums, variance, last.cells, last.noise, d_map.power());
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

std::unique_ptr<LinearStep> make_downlink_step(const SignalMap& map)
{
    return std::make_unique<DownlinkStep>(map);
}

} // namespace gr::ngma

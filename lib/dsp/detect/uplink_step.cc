// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/linear_step.h"
#include "dsp/equalise/joint_equalizer.h"

#include <algorithm>

namespace gr::ngma {
namespace {

//! The joint banded equaliser, then each user's copies of a symbol are combined.
class UplinkStep final : public LinearStep
{
public:
    explicit UplinkStep(const SignalMap& map)
        : d_map(map),
          d_equalizer(map.waveform()),
          d_cells(map.waveform()->size()),
          d_variances(d_cells.size()),
          d_data(map.cells()),
          d_data_variances(map.cells())
    {
    }

    void run(const Reception& reception, const Messages& messages) override
    {
        const int users = d_map.users();
        d_residual.assign(reception.samples.begin(), reception.samples.end());
        d_powers.resize(messages.powers.size());
        for (int row = 0; row < count_of(d_powers); ++row) {
            const auto signature = signature_of(row % users);
            d_powers[row] = messages.powers[row] * static_cast<float>(mean_power(signature));
            if (!messages.first_pass && reception.taps[row % users].count() > 0) {
                std::ranges::fill(d_data, Sample());
                d_map.add_spread(row % users, nth(messages.means, row, d_map.groups()), d_data);
                d_map.cancel(
                    d_data, reception.taps[row % users], row / users,
                    nth(std::span(d_residual), row / users, d_map.waveform()->symbol_length()),
                    d_scratch);
            }
        }
        d_equalizer.solve(d_residual, reception.taps, d_powers, reception.noise);
        for (int row = 0; row < count_of(d_powers); ++row) {
            d_equalizer.separate(row % users, row / users, d_cells, d_variances);
            d_map.gather<Sample>(d_cells, 1, d_data);
            d_map.gather<float>(d_variances, 1, d_data_variances);
            combine(row % users, nth(messages.means, row, d_map.groups()),
                    nth(messages.estimates, row, d_map.groups()),
                    nth(messages.variances, row, d_map.groups()));
        }
    }

private:
    std::span<const Sample> signature_of(int user) const
    {
        return nth(std::span(d_map.signatures()), user, d_map.codebook().resources());
    }

    void combine(int user, std::span<const Sample> means, std::span<Sample> estimates,
                 std::span<float> variances) const
    {
        const std::size_t groups = means.size();
        std::ranges::fill(estimates, Sample());
        std::ranges::fill(variances, 0.0F);
        for (const int resource : d_map.codebook().resources_of(user)) {
            const Sample signature = signature_of(user)[resource];
            for (std::size_t group = 0; group < groups; ++group) {
                const float precision = 1 / d_data_variances[resource * groups + group];
                estimates[group] +=
                    std::conj(signature) * d_data[resource * groups + group] * precision;
                variances[group] += std::norm(signature) * precision;
            }
        }
        for (std::size_t group = 0; group < groups; ++group) {
            variances[group] = 1 / variances[group];
            estimates[group] = means[group] + estimates[group] * variances[group];
        }
    }

    const SignalMap& d_map;
    JointEqualizer d_equalizer;
    Samples d_residual;
    Samples d_scratch;
    std::vector<float> d_powers;
    Samples d_cells;
    std::vector<float> d_variances;
    Samples d_data;
    std::vector<float> d_data_variances;
};

} // namespace

std::unique_ptr<LinearStep> make_uplink_step(const SignalMap& map)
{
    return std::make_unique<UplinkStep>(map);
}

} // namespace gr::ngma

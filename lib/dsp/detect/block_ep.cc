// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/responses.h"
#include "dsp/equalise/dense_posterior.h"
#include "dsp/scma/mpa.h"
#include "dsp/support/checks.h"

namespace gr::ngma {
namespace {

// The paper's epsilon.
constexpr float min_belief_variance = 1e-4F;

//! Block expectation propagation: Algorithm 1 of the GFDM-SCMA paper. Each cell has a Gaussian
//! stand-in for its resource's superposed alphabet. With no iteration this is the exact MMSE.
class BlockEp final : public CodebookDetector
{
public:
    BlockEp(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal),
          d_options(options),
          d_responses(map()),
          d_mpa(map().layout(), options.mpa_iterations, options.mpa_algorithm),
          d_precisions(map().cells()),
          d_weighted_means(map().cells()),
          d_reliabilities(map().users())
    {
        checked("n, for a dense receiver,", map().waveform()->size(), 1, 2048);
    }

private:
    struct Belief {
        Sample mean;
        float variance;
        int likeliest; // Among the resource's sums.
        float chance;
    };

    void reset() override
    {
        d_estimates.resize(static_cast<std::size_t>(symbols()) * map().cells());
        d_variances.resize(d_estimates.size());
    }

    // Whether to iterate, and whether to use the look-up table.
    std::pair<bool, bool> method_for(const Reception& reception, int symbol) const
    {
        const std::string& name = d_options.receiver;
        const bool strong = map().power() * reception.gain(symbol) >
                            from_db(d_options.hybrid_snr_db) * reception.noise[symbol];
        const bool looks_up = name == "bep-smud" || (name == "hybrid" && strong);
        return {looks_up || name == "bep", looks_up};
    }

    void run(const Reception& reception) override
    {
        for (int i = 0; i < reception.symbols.count; ++i) {
            const int symbol = reception.symbols.first + i;
            const auto means = nth(std::span(d_estimates), symbol, map().cells());
            const auto variances = nth(std::span(d_variances), symbol, map().cells());
            const auto [iterates, looks_up] = method_for(reception, i);
            observe(reception, i);
            std::ranges::fill(d_precisions, 1 / map().power());
            std::ranges::fill(d_weighted_means, Sample());
            find_cavities(means, variances);
            for (int round = 0; iterates && round < d_options.iterations; ++round) {
                match_moments(means, variances);
                find_cavities(means, variances);
            }
            if (looks_up) {
                look_up(means, variances, symbol);
            } else {
                d_mpa.detect(means, variances, llr_rows(symbol));
            }
        }
    }

    void observe(const Reception& reception, int symbol)
    {
        d_unit.resize(map().codebook().resources());
        d_columns.clear();
        for (int cell = 0; cell < map().cells(); ++cell) {
            d_unit[cell / map().groups()] = 1;
            const auto echo = d_responses.of(reception, symbol, 0, cell % map().groups(), d_unit);
            d_columns.insert(d_columns.end(), echo.begin(), echo.end());
            d_unit[cell / map().groups()] = 0;
        }
        d_posterior.observe(d_columns, d_responses.body(reception, symbol),
                            reception.noise[symbol]);
    }

    void find_cavities(std::span<Sample> means, std::span<float> variances)
    {
        d_posterior.solve(d_precisions, d_weighted_means, means, variances);
        for (std::size_t cell = 0; cell < means.size(); ++cell) {
            const float own_share = std::max(1 - variances[cell] * d_precisions[cell], 1e-5F);
            means[cell] = (means[cell] - variances[cell] * d_weighted_means[cell]) / own_share;
            variances[cell] /= own_share;
        }
    }

    Belief believe(int cell, Sample mean, float variance)
    {
        const Samples& sums = d_mpa.graph().resources[cell / map().groups()].sums;
        d_weights.resize(sums.size());
        std::ranges::transform(sums, d_weights.begin(),
                               [mean](Sample sum) { return std::norm(mean - sum); });
        const auto nearest = std::ranges::min_element(d_weights);
        const float least = *nearest;
        float total = 0;
        Sample first;
        float second = 0;
        const int likeliest = static_cast<int>(nearest - d_weights.begin());
        for (std::size_t i = 0; i < sums.size(); ++i) {
            const float weight = std::exp((least - d_weights[i]) / variance);
            const Sample offset = sums[i] - sums[likeliest];
            total += weight;
            first += weight * offset;
            second += weight * std::norm(offset);
        }
        return {sums[likeliest] + first / total, second / total - std::norm(first / total),
                likeliest, 1 / total};
    }

    void match_moments(std::span<const Sample> means, std::span<const float> variances)
    {
        const auto weight = static_cast<float>(d_options.damping);
        for (int cell = 0; cell < map().cells(); ++cell) {
            const Belief belief = believe(cell, means[cell], variances[cell]);
            const float variance = std::max(belief.variance, min_belief_variance);
            const float precision =
                std::lerp(d_precisions[cell], 1 / variance - 1 / variances[cell], weight);
            if (precision > 0) {
                d_precisions[cell] = precision;
                d_weighted_means[cell] +=
                    weight * (belief.mean / variance - means[cell] / variances[cell] -
                              d_weighted_means[cell]);
            }
        }
    }

    // Each user's codeword comes from the likeliest sum on its most reliable resource.
    void look_up(std::span<const Sample> means, std::span<const float> variances, int symbol)
    {
        const MpaGraph& graph = d_mpa.graph();
        for (int group = 0; group < map().groups(); ++group) {
            std::ranges::fill(d_reliabilities, 0.0F);
            for (int resource = 0; resource < count_of(graph.resources); ++resource) {
                const int cell = resource * map().groups() + group;
                Belief belief = believe(cell, means[cell], variances[cell]);
                for (int user = map().users() - 1; user >= 0; --user) {
                    if (!std::ranges::binary_search(map().codebook().resources_of(user),
                                                    resource)) {
                        continue;
                    }
                    if (belief.chance > d_reliabilities[user]) {
                        d_reliabilities[user] = belief.chance;
                        decide(belief, nth(own_llr(user, symbol), group, graph.bits));
                    }
                    belief.likeliest >>= graph.bits;
                }
            }
        }
    }

    // If the sum is wrong, a bit is as likely right as not.
    static void decide(const Belief& belief, std::span<float> llr)
    {
        const float size = std::log((1 + belief.chance) / (1 - belief.chance + 1e-6F));
        for (std::size_t bit = 0; bit < llr.size(); ++bit) {
            llr[bit] = (belief.likeliest >> (llr.size() - 1 - bit) & 1) != 0 ? -size : size;
        }
    }

    DetectorOptions d_options;
    Responses d_responses;
    Mpa d_mpa;
    DensePosterior d_posterior;
    Samples d_unit;
    Samples d_columns;
    std::vector<float> d_precisions;
    Samples d_weighted_means;
    std::vector<float> d_reliabilities;
    std::vector<float> d_weights;
};

} // namespace

std::unique_ptr<Detector> make_block_ep(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<BlockEp>(map, options);
}

} // namespace gr::ngma

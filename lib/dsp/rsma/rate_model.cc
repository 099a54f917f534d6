// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/rate_model.h"

#include "dsp/qam/information.h"
#include "dsp/support/checks.h"

namespace gr::ngma {
namespace {

class Model
{
public:
    Model(const RsmaGrid& grid, const RateSplit& split, const Crosstalk& crosstalk,
          const Conditions& conditions)
        : d_grid(grid),
          d_split(split),
          d_gap(from_db(conditions.gap_db)),
          d_power(grid.private_power(split)),
          d_own(d_power * crosstalk.own),
          d_others(d_power * crosstalk.others),
          d_common(d_power * from_db(split.power_ratio_db)),
          d_overlaid(grid.overlaid_count(split.common_load)),
          d_occupancy(d_overlaid / grid.subcarriers())
    {
        for (int i = 0; i < count_of(d_noise); ++i) {
            const double fade = -std::log(1 - (i + 0.5) / count_of(d_noise));
            d_noise[i] = conditions.noise / (conditions.fading ? fade : 1);
        }
    }

    StreamRates rates(RsmaReceiver receiver) const
    {
        const bool cancels = receiver != RsmaReceiver::sic_free;
        const double interference = cancels ? 0 : d_common * (d_grid.spreads() ? d_occupancy : 1);
        const double hit = d_grid.spreads() ? 1 : d_occupancy;
        const double own = mean([&](double noise) {
            const auto under = [&](double common) {
                return information(d_split.private_modulation, d_own / (noise + d_others + common));
            };
            return hit * under(interference) + (1 - hit) * under(0);
        });
        return {common_rate(receiver), own, d_common / (d_own + d_others),
                d_own / (interference + d_others + 1e-12)};
    }

private:
    template <typename Function>
    double mean(Function of_noise) const
    {
        return std::transform_reduce(d_noise.begin(), d_noise.end(), 0.0, std::plus(), of_noise) /
               count_of(d_noise);
    }

    double information(int modulation, double sinr) const
    {
        return qam_information(modulation, sinr / d_gap).bit_capacity;
    }

    // The error on a chirp after the LMMSE across the subcarriers, with `spread` of the common
    // power on each still unknown.
    double chirp_error(double spread, bool denoises_private) const
    {
        const double gain = mean([&](double noise) {
            const double rest = noise + d_others + spread;
            if (!denoises_private) {
                return 1 / (rest + d_own);
            }
            const double error =
                qam_information(d_split.private_modulation, d_own / rest / d_gap).mmse;
            return std::max(1 / (rest + d_own), (1 - error * d_own / rest) / rest);
        });
        return std::max(1 / gain - spread, 1e-12);
    }

    double common_rate(RsmaReceiver receiver) const
    {
        const int modulation = d_split.common_modulation;
        if (!d_grid.spreads()) {
            return mean([&](double noise) {
                return information(modulation, d_common / (noise + d_own + d_others));
            });
        }
        // A precoder's gain is known only roughly until the common stream is out of the way.
        const bool joint = receiver == RsmaReceiver::joint && !d_split.precoded;
        double spread = d_occupancy * d_common;
        double error = chirp_error(spread, joint);
        // State evolution of the two denoisers, before either decoder helps.
        for (int round = 0; round < 4 && joint; ++round) {
            const double left =
                d_occupancy * d_common * qam_information(modulation, d_common / error / d_gap).mmse;
            spread = left < error ? std::min(spread, left * error / (error - left)) : spread;
            error = chirp_error(spread, true);
        }
        const double extra = count_of(d_grid.extra_cells());
        const double extra_error =
            1 / mean([&](double noise) { return 1 / (noise + d_power); }) - d_power;
        return (d_overlaid * information(modulation, d_common / error) +
                extra * information(modulation, d_power / std::max(extra_error, 1e-12))) /
               (d_overlaid + extra);
    }

    const RsmaGrid& d_grid;
    const RateSplit& d_split;
    double d_gap;
    double d_power;
    double d_own;
    double d_others;
    double d_common;
    double d_overlaid;
    double d_occupancy;
    std::array<double, 12> d_noise{}; // Over evenly likely fades.
};

} // namespace

RsmaReceiver rsma_receiver_named(std::string_view name)
{
    const int index = choose("the receiver for this access", name,
                             std::array{"sic-free", "sic", "joint", "auto"});
    return static_cast<RsmaReceiver>(std::min(index, 2));
}

StreamRates decodable_rates(const RsmaGrid& grid, const RateSplit& split, RsmaReceiver receiver,
                            const Crosstalk& crosstalk, const Conditions& conditions)
{
    return Model(grid, split, crosstalk, conditions).rates(receiver);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/planner.h"

#include "dsp/qam/qam.h"
#include "dsp/rsma/precoders.h"
#include "dsp/rsma/rate_model.h"
#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// What a plan allows for: a frame in a fade, the channel estimate's own error, and short codes.
constexpr double fade_margin_db = 6;
constexpr double estimate_error = 0.65; // Over the pilot's energy.
constexpr double code_gap_db = 1.5;
constexpr double rate_margin = 0.04;
// Left to itself, the SIC-free plan would all but drop the common stream.
constexpr double least_share = 0.2;

double on_grid(double share) { return std::round(share * RateSplit::steps) / RateSplit::steps; }

std::vector<double> choices(std::optional<double> given, double first, double last, double step)
{
    std::vector<double> values;
    for (int i = 0; first + i * step <= last + step / 2; ++i) {
        values.push_back(first + i * step);
    }
    return given ? std::vector{*given} : values;
}

class Planner
{
public:
    Planner(const RsmaGrid& grid, const LinkSettings& settings)
        : d_grid(grid),
          d_settings(settings),
          d_receiver(rsma_receiver_named(settings.receiver)),
          d_precoders(link_precoders(settings, grid.users()))
    {
        if (!is_precoded() || settings.port_channel.empty()) {
            d_users.push_back({is_precoded() ? 1.0 / grid.users() : 1.0, 0});
            return;
        }
        for (int user = 0; user < grid.users(); ++user) {
            const auto gains = stream_gains(settings.port_channel[user], d_precoders);
            const double common = std::max(std::norm(gains[0]), 1e-30) * grid.users();
            Crosstalk& heard = d_users.emplace_back();
            heard.own = std::norm(gains[1 + user]) / common;
            for (int other = 0; other < grid.users(); ++other) {
                heard.others += other == user ? 0 : std::norm(gains[1 + other]) / common;
            }
        }
    }

    RsmaPlan plan() const
    {
        Candidate best;
        for (const double load : choices(d_settings.common_load, 1.0 / 24, 1, 1.0 / 24)) {
            for (const double ratio_db : choices(d_settings.power_ratio_db, -3, 21, 0.5)) {
                const Candidate next = candidate(load, ratio_db);
                best = next.score > best.score ? next : best;
            }
        }
        RsmaPlan result{best.split, d_precoders, {}, best.bits / d_grid.n(), fault_in(best.split)};
        if (result.warning.empty() && best.slack < -2 * rate_margin && !d_settings.common_rate &&
            !d_settings.private_rate) {
            result.warning = text("no code rate of ", min_code_rate, " or more is safe at ",
                                  "plan_snr_db = ", d_settings.plan_snr_db, " with these settings");
        }
        for (int user = 0; user < count_of(d_settings.port_channel); ++user) {
            result.received_power.push_back(
                std::norm(stream_gains(d_settings.port_channel[user], d_precoders)[0]) *
                power_heard(best.split, d_users[is_precoded() ? user : 0]));
        }
        return result;
    }

private:
    struct Candidate {
        RateSplit split;
        double bits = 0;  // In a symbol.
        double slack = 0; // The least of the decodable rates less the chosen ones.
        double score = -std::numeric_limits<double>::infinity();
    };

    bool is_precoded() const { return d_precoders[0].size() > 1; }

    double power_heard(const RateSplit& split, const Crosstalk& user) const
    {
        return 1 + d_grid.private_power(split) * d_grid.subcarriers() / d_grid.n() *
                       (user.own + user.others - 1);
    }

    // The rates that every user decodes.
    StreamRates worst_rates(const RateSplit& split, Conditions conditions) const
    {
        StreamRates worst{1, 1, 1e30, 1e30};
        const double noise = conditions.noise;
        for (const Crosstalk& user : d_users) {
            conditions.noise = noise * power_heard(split, user);
            const StreamRates own = decodable_rates(d_grid, split, d_receiver, user, conditions);
            worst = {std::min(worst.common, own.common), std::min(worst.own, own.own),
                     std::min(worst.common_sinr, own.common_sinr),
                     std::min(worst.own_sinr, own.own_sinr)};
        }
        return worst;
    }

    Candidate candidate(double load, double ratio_db) const
    {
        RateSplit split{choose("common_modulation", d_settings.common_modulation, modulation_names),
                        choose("modulation", d_settings.modulation, modulation_names),
                        is_precoded(), on_grid(load),
                        std::round(ratio_db / RateSplit::ratio_step_db) * RateSplit::ratio_step_db};
        const double noise = from_db(fade_margin_db - d_settings.plan_snr_db) +
                             estimate_error / d_grid.layout().pilot_energy();
        const StreamRates safe = worst_rates(split, {noise, code_gap_db, true});
        const auto rate = [this](std::optional<double> given, double most) {
            return on_grid(given.value_or(
                std::clamp(most - rate_margin, min_code_rate, d_settings.code_rate)));
        };
        split.common_rate = rate(d_settings.common_rate, safe.common);
        split.private_rate = rate(d_settings.private_rate, safe.own);

        const std::vector<int> coded = d_grid.stream_bits(split);
        const double common = coded[0] * split.common_rate;
        const double own = d_grid.users() * coded[1] * split.private_rate;
        const double balanced = common / (common + own);
        const double share = split.common_share = on_grid(d_settings.common_share.value_or(
            d_settings.common_load ? balanced : std::max(balanced, least_share)));
        const double bits =
            std::min(common / std::max(share, 1e-9), own / std::max(1 - share, 1e-9));
        const double slack = std::min(share > 0 ? safe.common - split.common_rate : 1,
                                      share < 1 ? safe.own - split.private_rate : 1) -
                             rate_margin;
        const bool works = slack > -1.0 / RateSplit::steps;
        return {split, bits, slack, works ? bits + 10 * slack : slack};
    }

    // The joint receiver's decoders help each other beyond the model, so it gets the benefit of
    // the doubt.
    std::string fault_in(const RateSplit& split) const
    {
        const StreamRates most = worst_rates(split, {1e-6, 0, false});
        const auto failure = [](const char* stream, double sinr, double carried, double rate) {
            const auto rounded = [](double value) { return std::round(100 * value) / 100; };
            return text(
                "the ", stream, " stream cannot be decoded at any SNR: interference leaves ",
                "it an SINR of ", rounded(to_db(sinr)), " dB, which carries a code rate of ",
                rounded(carried), ", not ", rounded(rate), ". ");
        };
        if (split.common_share < 1 && split.private_rate > most.own) {
            return failure("private", most.own_sinr, most.own, split.private_rate) +
                   (d_receiver == RsmaReceiver::sic_free
                        ? "Lower common_load, power_ratio_db or private_rate, or use SIC"
                        : "Lower private_rate, or use zero-forcing precoders");
        }
        const bool private_first =
            d_receiver == RsmaReceiver::joint && decodes_private_first(split);
        if (split.common_share > 0 && split.common_rate > most.common && !private_first) {
            return failure("common", most.common_sinr, most.common, split.common_rate) +
                   "Raise power_ratio_db, or lower common_rate";
        }
        return {};
    }

    bool decodes_private_first(const RateSplit& split) const
    {
        return std::ranges::all_of(d_users, [&](const Crosstalk& user) {
            return decodable_rates(d_grid, split, RsmaReceiver::sic_free, user, {1e-6, 0, false})
                       .own >= split.private_rate;
        });
    }

    const RsmaGrid& d_grid;
    const LinkSettings& d_settings;
    RsmaReceiver d_receiver;
    Matrix d_precoders;
    std::vector<Crosstalk> d_users; // Those that differ.
};

} // namespace

RsmaPlan plan_rate_split(const RsmaGrid& grid, const LinkSettings& settings)
{
    return Planner(grid, settings).plan();
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/linear_step.h"
#include "dsp/detect/messages.h"
#include "dsp/support/soft_bits.h"

namespace gr::ngma {
namespace {

//! A linear step against the decoder. OAMP takes the decoder's posterior and then subtracts the
//! Gaussian message that it was given; the turbo receiver takes its extrinsic LLRs.
class Oamp final : public CodebookDetector
{
public:
    Oamp(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal),
          d_alphabet(map().alphabet()),
          d_turbo(options.receiver.starts_with("turbo")),
          d_damping(static_cast<float>(options.damping)),
          d_is_dense(options.receiver.ends_with("dense")),
          d_step(d_is_dense ? make_dense_step(map()) : make_banded_step(map()))
    {
    }

    bool iterates() const override { return true; }
    bool takes_held_taps() const override { return !d_is_dense; }

private:
    void reset() override
    {
        d_powers.assign(static_cast<std::size_t>(symbols()) * map().users(), 1.0F);
        d_means.assign(d_powers.size() * map().groups(), Sample());
        d_estimates.resize(d_means.size());
        d_variances.resize(d_means.size());
    }

    template <typename T>
    std::span<T> row(std::vector<T>& values, int symbol, int user) const
    {
        return nth(std::span(values), symbol * map().users() + user, map().groups());
    }

    void run(const Reception& reception) override
    {
        const Window& window = reception.symbols;
        const int per_symbol = map().users() * map().groups();
        d_step->run(reception, {first_pass(), window.of(std::span(d_means), per_symbol),
                                window.of(std::span(d_powers), map().users()),
                                window.of(std::span(d_estimates), per_symbol),
                                window.of(std::span(d_variances), per_symbol)});
        for (int symbol = window.first; symbol < window.first + window.count; ++symbol) {
            for (int user = 0; user < map().users(); ++user) {
                d_alphabet.demap(row(d_estimates, symbol, user), row(d_variances, symbol, user),
                                 own_llr(user, symbol));
            }
        }
    }

    void learn(std::span<const float> posterior) override
    {
        d_fresh.resize(map().groups());
        for (int symbol = 0; symbol < symbols(); ++symbol) {
            for (int user = 0; user < map().users(); ++user) {
                const float power = believe(
                    bits_of(posterior.empty() ? llr() : posterior, user, symbol), symbol, user);
                damp(d_fresh, power, first_pass() || d_turbo ? 1 : d_damping,
                     row(d_means, symbol, user), d_powers[symbol * map().users() + user]);
            }
        }
    }

    // Fills d_fresh, and returns the variance about it.
    float believe(std::span<const float> posterior, int symbol, int user)
    {
        // Up to QPSK, each bit has an axis to itself, and so the posterior LLRs say it all.
        const bool needs_priors = d_turbo || d_alphabet.bits_per_symbol() > 2;
        if (needs_priors) {
            d_extrinsic.resize(posterior.size());
            std::ranges::transform(posterior, own_llr(user, symbol), d_extrinsic.begin(),
                                   extrinsic_llr);
        }
        if (d_turbo) {
            return d_alphabet.soft_map(d_extrinsic, d_fresh);
        }
        const float variance = needs_priors ? d_alphabet.posterior(row(d_estimates, symbol, user),
                                                                   row(d_variances, symbol, user),
                                                                   d_extrinsic, d_fresh)
                                            : d_alphabet.soft_map(posterior, d_fresh);
        return make_extrinsic(d_fresh, variance, row(d_estimates, symbol, user),
                              row(d_variances, symbol, user), 1);
    }

    Qam d_alphabet;
    bool d_turbo;
    float d_damping;
    bool d_is_dense;
    std::unique_ptr<LinearStep> d_step;
    Samples d_means;
    std::vector<float> d_powers;
    Samples d_fresh;
    std::vector<float> d_extrinsic;
};

} // namespace

std::unique_ptr<Detector> make_oamp(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<Oamp>(map, options);
}

} // namespace gr::ngma

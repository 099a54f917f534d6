// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/data_equalizer.h"
#include "dsp/detect/messages.h"
#include "dsp/scma/mpa.h"

#include <numeric>

namespace gr::ngma {
namespace {

//! The equaliser in the time domain against the MPA on the cells, for any codebook.
class CrossDomain final : public CodebookDetector
{
public:
    CrossDomain(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal),
          d_damping(static_cast<float>(options.damping)),
          d_equalizer(map()),
          d_mpa(map().layout(), options.mpa_iterations, options.mpa_algorithm)
    {
    }

    bool iterates() const override { return true; }
    bool takes_held_taps() const override { return true; }

private:
    void reset() override
    {
        d_estimates.resize(static_cast<std::size_t>(symbols()) * map().cells());
        d_variances.resize(d_estimates.size());
        d_means.assign(d_estimates.size(), Sample());
        d_powers.assign(symbols(), map().power());
        take_priors({});
    }

    void run(const Reception& reception) override
    {
        const Window& window = reception.symbols;
        const auto data = window.of(std::span(d_estimates), map().cells());
        const auto variances = window.of(std::span(d_variances), map().cells());
        const auto means = window.of(std::span(d_means), map().cells());
        d_equalizer.equalize(reception, means.first(first_pass() ? 0 : means.size()),
                             window.of(std::span(d_powers), 1), data, variances);
        d_mpa.detect(data, variances, llr_rows(window.first), prior_rows(window.first));
    }

    void learn(std::span<const float> posterior) override
    {
        take_priors(posterior);
        d_posterior_means.resize(d_estimates.size());
        d_posterior_variances.resize(d_estimates.size());
        d_mpa.detect(d_estimates, d_variances, {}, prior_rows(0),
                     {d_posterior_means, d_posterior_variances});

        const std::size_t cells = map().cells();
        for (int symbol = 0; symbol < symbols(); ++symbol) {
            const auto fresh = nth(std::span(d_posterior_means), symbol, cells);
            const auto spread = nth(std::span(d_posterior_variances), symbol, cells);
            const float power = make_extrinsic(
                fresh, std::reduce(spread.begin(), spread.end()) / static_cast<float>(cells),
                nth(std::span(d_estimates), symbol, cells),
                nth(std::span(d_variances), symbol, cells), map().power());
            damp(fresh, power, first_pass() ? 1 : d_damping, nth(std::span(d_means), symbol, cells),
                 d_powers[symbol]);
        }
    }

    float d_damping;
    DataEqualizer d_equalizer;
    Mpa d_mpa;
    Samples d_means; // The equaliser's prior, with one variance for each symbol.
    std::vector<float> d_powers;
    Samples d_posterior_means;
    std::vector<float> d_posterior_variances;
};

} // namespace

std::unique_ptr<Detector> make_cross_domain(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<CrossDomain>(map, options);
}

} // namespace gr::ngma

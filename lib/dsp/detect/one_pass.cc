// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/data_equalizer.h"
#include "dsp/detect/demapper.h"
#include "dsp/detect/detectors.h"

namespace gr::ngma {
namespace {

//! Equalises, then demaps.
class OnePass final : public CodebookDetector
{
public:
    OnePass(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal),
          d_zero_forcing(options.receiver == "zf"),
          d_as_printed(options.receiver == "two-stage-printed"),
          d_equalizer(map(),
                      d_zero_forcing ? Equalizer::Method::exact : Equalizer::Method::windowed),
          // Told too small a noise, sum-product would run into its floors; in logarithms it is
          // max-log.
          d_demapper(map(), options.mpa_iterations,
                     d_as_printed ? "max-log" : options.mpa_algorithm)
    {
    }

private:
    void reset() override
    {
        d_estimates.resize(static_cast<std::size_t>(symbols()) * map().cells());
        d_variances.resize(d_estimates.size());
    }

    void run(const Reception& reception) override
    {
        const auto data = reception.symbols.of(std::span(d_estimates), map().cells());
        const auto variances = reception.symbols.of(std::span(d_variances), map().cells());
        Reception assumed = reception;
        if (d_zero_forcing) {
            assumed.noise = least_noise(reception);
        }
        d_equalizer.equalize(assumed, {}, {}, data, variances);
        for (std::size_t i = 0; i < data.size() && (d_zero_forcing || d_as_printed); ++i) {
            const std::size_t symbol = i / map().cells();
            if (d_zero_forcing) {
                variances[i] *= reception.noise[symbol] / assumed.noise[symbol];
            } else {
                // The paper leaves the bias in, and gives the MPA the channel's noise.
                data[i] *= map().power() / (map().power() + variances[i]);
                variances[i] = reception.noise[symbol];
            }
        }
        d_demapper.demap(data, variances, llr_rows(reception.symbols.first));
    }

    // Zero forcing is the LMMSE without noise, as nearly as single precision can factor that.
    std::span<const float> least_noise(const Reception& reception)
    {
        d_noise.resize(reception.symbols.count);
        for (int symbol = 0; symbol < reception.symbols.count; ++symbol) {
            d_noise[symbol] = std::max(1e-30F, 1.01e-5F * map().power() *
                                                   reception.taps[0].profile(symbol).power);
        }
        return d_noise;
    }

    bool d_zero_forcing;
    bool d_as_printed;
    DataEqualizer d_equalizer;
    Demapper d_demapper;
    std::vector<float> d_noise;
};

} // namespace

std::unique_ptr<Detector> make_one_pass(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<OnePass>(map, options);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/codebook_detector.h"
#include "dsp/detect/data_equalizer.h"
#include "dsp/detect/demapper.h"

namespace gr::ngma {
namespace {

//! The MPA against the decoder. The equaliser learns nothing from either.
class Bicm final : public CodebookDetector
{
public:
    Bicm(const SignalMap& signal, const DetectorOptions& options)
        : CodebookDetector(signal),
          d_equalizer(map()),
          d_demapper(map(), options.mpa_iterations, options.mpa_algorithm)
    {
    }

    bool iterates() const override { return true; }
    bool takes_held_taps() const override { return true; }

private:
    void reset() override
    {
        d_estimates.resize(static_cast<std::size_t>(symbols()) * map().cells());
        d_variances.resize(d_estimates.size());
        take_priors({});
    }

    void run(const Reception& reception) override
    {
        const Window& window = reception.symbols;
        const auto data = window.of(std::span(d_estimates), map().cells());
        const auto variances = window.of(std::span(d_variances), map().cells());
        d_equalizer.equalize(reception, {}, {}, data, variances);
        d_demapper.demap(data, variances, llr_rows(window.first), prior_rows(window.first));
    }

    void learn(std::span<const float> posterior) override { take_priors(posterior); }

    DataEqualizer d_equalizer;
    Demapper d_demapper;
};

} // namespace

std::unique_ptr<Detector> make_bicm(const SignalMap& map, const DetectorOptions& options)
{
    return std::make_unique<Bicm>(map, options);
}

} // namespace gr::ngma

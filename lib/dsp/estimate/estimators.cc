// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/estimators.h"

#include "dsp/estimate/basis_estimator.h"
#include "dsp/estimate/frequency_estimator.h"
#include "dsp/estimate/threshold_estimator.h"
#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"

#include <array>

namespace gr::ngma {
namespace {

template <typename Made>
std::unique_ptr<Estimator> make(const std::shared_ptr<const PilotLayout>& layout)
{
    return std::make_unique<Made>(layout);
}

struct Kind {
    const char* name;
    std::unique_ptr<Estimator> (*make)(const std::shared_ptr<const PilotLayout>&);
    bool needs_comb = false;
};

constexpr std::array kinds{
    Kind{"basis", make<BasisEstimator>},
    Kind{"threshold", make<ThresholdEstimator>},
    Kind{"frequency", make<FrequencyEstimator>, true},
};

const Kind& kind_of(const LinkSettings& settings)
{
    return kinds[choose("estimator", settings.estimator, names_in(kinds))];
}

std::vector<Setting> declare_estimators()
{
    constexpr auto receiver = Setting::Lifetime::receiver;
    return {
        {.name = "estimator",
         .label = "Estimator",
         .part = "estimator",
         .lifetime = receiver,
         .place = &LinkSettings::estimator,
         .help = "How the receiver measures the taps. The basis estimator fits smooth curves to "
                 "them, and suits any delays and Doppler shifts. The threshold estimator is the "
                 "textbook's, and errs unless the paths lie on a grid. The frequency estimator is "
                 "only for rate splitting over AFDM",
         .names = [] { return names_in(kinds); }},
        {.name = "refinements",
         .label = "Refinements",
         .part = "estimator",
         .lifetime = receiver,
         .place = &LinkSettings::refinements,
         .help = "How often the channel may be estimated again, with the decoder's help, while a "
                 "packet fails",
         .range = {{0, 20}},
         .needs = {{"estimator", {"threshold", "frequency"}, true}}},
    };
}

const Declaration estimators_declaration(declare_estimators);

} // namespace

void check_estimator(const LinkSettings& settings, const PilotLayout& layout)
{
    if (!settings.own_estimator && kind_of(settings).needs_comb && layout.comb_spacing() == 0) {
        refuse("estimator is ", settings.estimator,
               "; it reads a comb of pilots that only rsma over afdm has, so use basis here");
    }
}

std::unique_ptr<Estimator> make_estimator(const LinkSettings& settings,
                                          const std::shared_ptr<const PilotLayout>& layout)
{
    check_estimator(settings, *layout);
    return settings.own_estimator ? settings.own_estimator->make(layout)
                                  : kind_of(settings).make(layout);
}

} // namespace gr::ngma

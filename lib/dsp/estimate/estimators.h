// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/estimate/estimator.h"

#include <gnuradio/ngma/link_settings.h>

namespace gr::ngma {

struct OwnEstimator {
    std::function<std::unique_ptr<Estimator>(const std::shared_ptr<const PilotLayout>&)> make;
};

//! The estimator that valid settings name. Refuses one that does not suit the pilot.
std::unique_ptr<Estimator> make_estimator(const LinkSettings& settings,
                                          const std::shared_ptr<const PilotLayout>& layout);

//! The same refusal, without the cost of making it.
void check_estimator(const LinkSettings& settings, const PilotLayout& layout);

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"
#include "dsp/settings/setting.h"

namespace gr::ngma {

//! Without "auto".
Names detector_names();

DetectorOptions detector_options(const LinkSettings& settings);

//! What the options' receiver, or "auto", comes to for this signal. Refuses one that does not suit.
DetectorUse detector_use(const SignalMap& map, const DetectorOptions& options);

std::unique_ptr<Detector> make_detector(const SignalMap& map, const DetectorOptions& options);

} // namespace gr::ngma

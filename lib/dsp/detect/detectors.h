// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

// What Detector::make chooses from. docs/receivers.md describes each.
namespace gr::ngma {

std::unique_ptr<Detector> make_one_pass(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_cross_domain(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_oamp(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_general_mpa(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_exhaustive(const SignalMap& map, const DetectorOptions& options);

} // namespace gr::ngma

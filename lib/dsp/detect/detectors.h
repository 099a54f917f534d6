// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "dsp/detect/detector.h"

// What Detector::make chooses from. docs/receivers.md describes each.
namespace gr::ngma {

//! A detector of users who each send codewords of one codebook.
class CodebookDetector : public Detector
{
protected:
    explicit CodebookDetector(const SignalMap& map)
        : Detector({map.waveform(), map.transmitters(), std::vector(map.users(), map.bits())},
                   map.amplitude()),
          d_map(map)
    {
    }

    const SignalMap& map() const { return d_map; }

private:
    SignalMap d_map;
};

std::unique_ptr<Detector> make_one_pass(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_cross_domain(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_oamp(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_general_mpa(const SignalMap& map, const DetectorOptions& options);
std::unique_ptr<Detector> make_exhaustive(const SignalMap& map, const DetectorOptions& options);

} // namespace gr::ngma

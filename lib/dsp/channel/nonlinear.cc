// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/nonlinear.h"

#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

void amplify(const ChannelSettings& settings, std::span<Sample> samples)
{
    // Ports that are streams share the signal's power.
    const double saturation =
        settings.signal_power / settings.ports * from_db(settings.amplifier_backoff_db);
    const double p = settings.amplifier_smoothness;
    for (Sample& sample : samples) {
        const double drive = std::norm(std::complex<double>(sample)) / saturation;
        // The larger of the two terms is taken out, so that no power overflows.
        const double larger = std::max(drive, 1.0);
        const double knee = 1 + std::pow(std::min(drive, 1.0) / larger, p);
        sample *= static_cast<float>(std::pow(knee, -0.5 / p) / std::sqrt(larger));
    }
}

void convert(const ChannelSettings& settings, double mean_power, std::span<Sample> samples)
{
    const auto levels_a_side = static_cast<float>(std::exp2(settings.converter_bits - 1));
    const auto step =
        static_cast<float>(std::sqrt(mean_power * from_db(settings.converter_backoff_db))) /
        levels_a_side;
    for (float& value : std::span(as_floats(samples.data()), 2 * samples.size())) {
        const float level = std::clamp(std::floor(value / step), -levels_a_side, levels_a_side - 1);
        value = (level + 0.5F) * step;
    }
}

} // namespace gr::ngma

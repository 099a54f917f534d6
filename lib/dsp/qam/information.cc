// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/qam/information.h"

#include "dsp/qam/qam.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int lowest_db = -30;
using Table = std::array<QamInformation, 66>; // In steps of 1 dB.

// Both axes are alike and independent, so one line of noise values integrates over both.
QamInformation integrate(const Qam& qam, double snr)
{
    const Samples points = qam.points();
    const std::vector variances(points.size(), static_cast<float>(1 / snr));
    Samples received(points.size());
    std::vector<float> llr(points.size() * qam.bits_per_symbol());
    double entropy = 0;
    double mmse = 0;
    double total = 0;
    for (int step = -16; step <= 16; ++step) {
        const double deviations = 0.3 * step;
        const auto offset = static_cast<float>(deviations / std::sqrt(2 * snr));
        std::ranges::transform(points, received.begin(),
                               [offset](Sample point) { return point + Sample(offset, offset); });
        qam.demap(received, variances, llr);
        const double weight = std::exp(-deviations * deviations / 2);
        for (const float value : llr) {
            const double odds = std::exp(-std::abs(value));
            entropy += weight * (std::log1p(odds) + std::abs(value) * odds / (1 + odds));
        }
        mmse += weight * qam.soft_map(llr, received);
        total += weight;
    }
    return {1 - entropy / (total * count_of(llr) * std::numbers::ln2), mmse / total};
}

template <int modulation>
const Table& table()
{
    static const Table values = [] {
        Table made{};
        for (int i = 0; i < count_of(made); ++i) {
            made[i] = integrate(Qam(modulation_names[modulation]), from_db(lowest_db + i));
        }
        return made;
    }();
    return values;
}

} // namespace

QamInformation qam_information(int modulation, double snr)
{
    constexpr std::array tables{table<0>, table<1>, table<2>, table<3>, table<4>};
    const Table& values = tables[modulation]();
    // std::max keeps its first argument against NaN.
    const double place = std::min(std::max(0.0, to_db(snr) - lowest_db), count_of(values) - 1.001);
    const auto below = static_cast<int>(place);
    const auto between = [&](double QamInformation::* field) {
        return std::lerp(values[below].*field, values[below + 1].*field, place - below);
    };
    return {between(&QamInformation::bit_capacity), between(&QamInformation::mmse)};
}

} // namespace gr::ngma

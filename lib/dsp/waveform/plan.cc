// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/waveform/plan.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>
#include <array>

namespace gr::ngma {
namespace {

// So that a shift or a delay that is exactly at a limit is not taken to pass it.
constexpr double rounding = 1e-9;

int bins_for(double shift_bins, double max_doppler_hz, int n)
{
    int bins = min_doppler_bins;
    while (usable_doppler_bins(bins) < shift_bins - rounding) {
        if (++bins > max_doppler_bins) {
            refuse("max_doppler_hz is ", max_doppler_hz, "; with n = ", n, " it must be at most ",
                   max_doppler_hz / shift_bins * usable_doppler_bins(max_doppler_bins),
                   ", so lower n");
        }
    }
    return bins;
}

// Why a link cannot have this grid, or nothing.
std::string obstacle(int n, int taps, int bins)
{
    if (taps * bins > max_echo_cells) {
        return text(taps, " taps x ", bins, " Doppler bins; the product must be at most ",
                    max_echo_cells);
    }
    if (2 * taps * bins + n / 8 > n) {
        return text(2 * taps * bins, " pilot and guard cells; they must fit in n = ", n,
                    " and leave an eighth of it for data");
    }
    return {};
}

} // namespace

// The pilot samples each tap doppler_bins times in a symbol, which is twice what shifts of a
// quarter of that need. So few samples as two or three say little about a symbol's ends, and allow
// less.
double usable_doppler_bins(int doppler_bins)
{
    return std::min(doppler_bins / 4.0, std::max(doppler_bins / 2.0 - 1, 0.2));
}

WaveformPlan plan_for_grid(int n, int channel_taps, int doppler_bins)
{
    // One sample of delay moves a cell by 2 n c1 bins, which must clear the Doppler spread.
    // Any irrational c2 gives full diversity.
    return {.c1 = doppler_bins / (2.0 * n),
            .c2 = 1 / (2 * pi * n),
            .prefix = channel_taps,
            .guard = channel_taps * doppler_bins - 1,
            .channel_taps = channel_taps,
            .doppler_bins = doppler_bins};
}

WaveformPlan plan_waveform(int n, double symbol_rate_hz, double max_delay_s, double max_doppler_hz,
                           int pulse_taps, std::string_view waveform)
{
    checked("n", n, 1, Waveform::max_size);
    checked("symbol_rate_hz", symbol_rate_hz, 1.0, 1e10);
    checked("max_delay_s", max_delay_s, 0.0, 1.0);
    checked("max_doppler_hz", max_doppler_hz, 0.0, symbol_rate_hz);
    checked("pulse_taps", pulse_taps, 0, 64);
    const auto wanted = canonical("waveform", waveform, std::array{"any", "afdm", "ofdm", "otfs"});

    const double delay_taps = std::ceil(max_delay_s * symbol_rate_hz - rounding);
    if (delay_taps + 1 + pulse_taps > max_channel_taps) {
        refuse("max_delay_s is ", max_delay_s, "; at this symbol rate it must be at most ",
               (max_channel_taps - 1 - pulse_taps) / symbol_rate_hz, ", since a link has at most ",
               max_channel_taps, " taps, so lower the rate");
    }
    const int taps = std::max(static_cast<int>(delay_taps) + 1 + pulse_taps,
                              n < min_link_cells ? 1 : min_channel_taps);
    const int fewest = bins_for(max_doppler_hz * n / symbol_rate_hz, max_doppler_hz, n);
    const auto demand =
        text("a delay of ", max_delay_s, " s with a Doppler of ", max_doppler_hz, " Hz needs ");
    if (const auto cause = obstacle(n, taps, fewest); !cause.empty()) {
        refuse(demand, cause);
    }

    // An OTFS symbol is a rectangle of delay and Doppler bins.
    const bool suits_otfs = wanted == "any" || wanted == "otfs";
    int bins = fewest;
    while (suits_otfs && n % bins != 0 && bins < max_doppler_bins) {
        ++bins;
    }
    if (suits_otfs && (n % bins != 0 || !obstacle(n, taps, bins).empty())) {
        if (wanted == "otfs") {
            refuse(demand, fewest, " Doppler bins or more, and none that fit divide n = ", n,
                   " as OTFS needs; take a multiple of ", fewest, " for n");
        }
        bins = fewest;
    }
    return plan_for_grid(n, taps, bins);
}

} // namespace gr::ngma

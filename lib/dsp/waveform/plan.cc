// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/waveform/plan.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {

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
                           int pulse_taps)
{
    checked("n", n, 1, Waveform::max_size);
    checked("symbol_rate_hz", symbol_rate_hz, 1.0, 1e10);
    checked("max_delay_s", max_delay_s, 0.0, 1.0);
    checked("max_doppler_hz", max_doppler_hz, 0.0, symbol_rate_hz);
    checked("pulse_taps", pulse_taps, 0, 64);

    const double taps = std::ceil(max_delay_s * symbol_rate_hz - 1e-9) + 1 + pulse_taps;
    // A spare bin on each side takes the leakage of shifts off the grid. A receiver's carrier may
    // follow a path at one end of the spread, which doubles the shift of those at the other.
    const double spread = 2 * max_doppler_hz * n / symbol_rate_hz;
    const double bins = std::ceil(std::max(spread + 2, 2 * spread));
    if (2 * taps * bins > n) {
        refuse("a delay of ", max_delay_s, " s with a Doppler of ", max_doppler_hz, " Hz needs ",
               2 * taps * bins, " pilot and guard cells; they must fit in n = ", n);
    }
    return plan_for_grid(n, static_cast<int>(taps), static_cast<int>(bins));
}

} // namespace gr::ngma

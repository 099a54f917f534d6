// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/estimate/noise_probe.h"

#include "dsp/support/dense.h"
#include "dsp/support/numeric.h"
#include "dsp/support/vector_ops.h"

namespace gr::ngma {

NoiseProbe::NoiseProbe(const PilotLayout& layout)
    : d_cells(count_of(layout.echo_cells())), d_filter(d_cells, d_cells)
{
    const int n = layout.waveform()->size();
    const double widest = layout.usable_doppler();
    const int tones = layout.doppler_bins() + 1;
    std::vector<std::complex<double>> echoes;
    for (int tone = 0; tone < tones; ++tone) {
        Samples course(n, 1.0F);
        rotate(course.data(), 0, widest * (2.0 * tone / (tones - 1) - 1), course.data(), n);
        for (int delay = 0; delay < layout.taps(); ++delay) {
            std::ranges::copy(layout.echo_of(delay, course), std::back_inserter(echoes));
        }
    }

    // e is a hundredth of C's mean eigenvalue.
    const double ridge = 0.01 * layout.pilot_energy() * tones * layout.taps() / d_cells;
    const auto inverse = inverse_covariance(echoes, d_cells, ridge);
    double trace = 0;
    for (const auto entry : inverse) {
        trace += std::norm(entry);
    }
    for (int i = 0; i < count_of(inverse); ++i) {
        d_filter.set(i / d_cells, i % d_cells, inverse[i] * std::sqrt(d_cells / trace));
    }
}

double NoiseProbe::measure(std::span<const Sample> echoes)
{
    d_filtered.resize(echoes.size());
    d_filter.multiply(echoes, count_of(echoes) / d_cells, 0, d_filtered);
    return mean_power(d_filtered);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/equalizer.h"

#include "dsp/equalise/lane_copy.h"
#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

void remove_bias(std::span<Sample> cells, std::span<float> errors)
{
    constexpr float min_gain = 1e-6F;
    constexpr float min_error = 1e-12F;
    for (std::size_t m = 0; m < cells.size(); ++m) {
        const float inverse_gain = 1 / std::max(1 - errors[m], min_gain);
        cells[m] *= inverse_gain;
        errors[m] = std::max(errors[m], min_error) * inverse_gain;
        if (!std::isfinite(std::norm(cells[m]) + errors[m])) {
            cells[m] = 0;
            errors[m] = 1 / min_gain;
        }
    }
}

} // namespace

Equalizer::Method Equalizer::method_named(std::string_view name)
{
    return static_cast<Method>(choose("method", name, std::array{"exact", "windowed"}));
}

Equalizer::Equalizer(std::shared_ptr<const Waveform> waveform, Method method)
    : d_waveform(present("waveform", std::move(waveform))),
      d_method(method),
      d_cell_errors(*d_waveform)
{
}

int checked_tap_count(const Waveform& waveform, int taps)
{
    const int n = waveform.size();
    const int most = std::min({waveform.prefix() + 1, n, 256, (1 << 21) / n});
    return checked("the number of taps, which the prefix must cover,", taps, 1, most);
}

void Equalizer::equalize(std::span<const Sample> samples, std::span<const Taps> taps,
                         std::span<const float> noise, std::span<Sample> cells,
                         std::span<float> variances)
{
    const int n = d_waveform->size();
    const int symbols = taps[0].symbols();
    const int streams = d_problems.streams =
        checked("the streams", count_of(noise) / symbols, 1, BandProblems::max_streams);
    d_problems.antennas = static_cast<int>(whole_units("taps", taps.size(), streams));
    check_size("samples", samples.size(),
               std::size_t{1} * d_problems.antennas * symbols * d_waveform->symbol_length());
    check_size("cells", cells.size(), noise.size() * n);
    check_size("variances", variances.size(), cells.size());

    const FlushDenormals flush;
    d_spare_taps.resize(taps.size());
    d_cyclic_taps.resize(taps.size());
    d_delays = {};
    for (std::size_t path = 0; path < taps.size(); ++path) {
        d_cyclic_taps[path] = &taps[path].as_cyclic(*d_waveform, d_spare_taps[path]);
        d_delays.cover(taps[path]);
    }
    d_delays.end = checked_tap_count(*d_waveform, std::max(d_delays.end, 1));
    const Partition parts = partition(symbols, floor_noise(taps, noise));
    d_problems.taps = d_delays.count();
    d_problems.cyclic = d_method == Method::exact;
    d_problems.unknowns = parts.length();
    d_problems.first_wanted = parts.overlap;
    d_problems.planes.resize(std::size_t{max_float_lanes} * d_problems.antennas *
                             d_problems.planes_per_antenna() * d_problems.rows());
    for (int first = 0; first < parts.count(); first += max_float_lanes) {
        const auto stretches = parts.batch(first);
        for (int antenna = 0; antenna < d_problems.antennas; ++antenna) {
            load_stretches(stretches, parts.overlap,
                           nth(samples, antenna, samples.size() / d_problems.antennas), antenna);
        }
        solve_band_problems(d_problems);
        store_stretches(
            std::span(stretches).first(std::min(max_float_lanes, parts.count() - first)),
            parts.overlap, cells, variances);
    }

    for (int row = 0; row < count_of(noise); ++row) {
        const auto own_cells = nth(cells, row, n);
        const auto errors = nth(variances, row, n);
        d_waveform->to_cells(own_cells.data(), own_cells.data());
        d_cell_errors.convert(
            {taps, row / streams, row % streams, nth(std::span(d_noise), row / streams, streams)},
            errors);
        remove_bias(own_cells, errors);
        d_cell_errors.correct(errors);
    }
}

// Single precision cannot factor the matrix at much over 50 dB, so the noise has a floor. Returns
// the longest memory, in samples: near a spectral null, the delay spread times the root of the SNR.
float Equalizer::floor_noise(std::span<const Taps> taps, std::span<const float> noise)
{
    constexpr float max_snr = 1e5F;
    constexpr float min_noise = 1e-30F;
    const int streams = d_problems.streams;
    float memory = 0;
    d_noise.resize(noise.size());
    for (int row = 0; row < count_of(noise); ++row) {
        float total = 0;
        float spread = 0;
        for (std::size_t path = row % streams; path < taps.size(); path += streams) {
            const auto [power, delay_variance] = taps[path].profile(row / streams);
            total += power;
            spread = std::max(spread, delay_variance * power);
        }
        // std::max keeps its first argument against NaN.
        d_noise[row] = std::max({min_noise, noise[row], total / max_snr});
        memory = std::max(memory, std::sqrt(spread / d_noise[row]));
    }
    return memory;
}

Partition Equalizer::partition(int symbols, float memory) const
{
    if (d_method == Method::exact) {
        return {symbols, d_waveform->size(), 1, 0};
    }
    const auto longest = static_cast<float>(std::max(128, 12 * d_delays.count()));
    // Two streams can leave a null that neither of their channels has alone.
    const auto streams = static_cast<float>(d_problems.streams);
    const int settling = static_cast<int>(std::clamp(2 * memory, 6 * streams * streams, longest));
    const int overlap = d_delays.count() == 1 ? 0 : d_delays.count() + settling;
    return Partition::cheapest(symbols, d_waveform->size(), overlap);
}

void Equalizer::load_stretches(std::span<const Stretch> stretches, int overlap,
                               std::span<const Sample> samples, int antenna)
{
    const int n = d_waveform->size();
    const int rows = d_problems.rows();
    const int streams = d_problems.streams;
    const std::ptrdiff_t plane = std::ptrdiff_t{rows} * max_float_lanes;
    Sample* to = &d_problems.planes[plane * antenna * d_problems.planes_per_antenna()];

    // A stretch uses only the samples that depend on no unknown outside it.
    const int unused = d_problems.cyclic ? 0 : d_delays.count() - 1;
    const std::ptrdiff_t margin = std::ptrdiff_t{unused} * max_float_lanes;
    LaneSources sources{};
    for (int stream = 0; stream < streams; ++stream) {
        const Taps& taps = *d_cyclic_taps[antenna * streams + stream];
        for (int lane = 0; lane < max_float_lanes; ++lane) {
            const int symbol = stretches[lane].symbol;
            sources[lane] = {taps.count() > 0 ? taps.row(symbol, taps.first()) : nullptr,
                             wrap(stretches[lane].start - overlap, n)};
            d_problems.noise[stream][lane] = d_noise[symbol * streams + stream];
        }
        for (int delay = d_delays.first; delay < d_delays.end; ++delay, to += plane) {
            std::fill(to, to + (taps.has(delay) ? margin : plane), Sample());
            if (taps.has(delay)) {
                copy_to_lanes(sources, std::ptrdiff_t{delay - taps.first()} * n, n, unused,
                              rows - unused, to, max_float_lanes);
                std::fill(to + plane - margin, to + plane, Sample());
            }
        }
    }
    for (int lane = 0; lane < max_float_lanes; ++lane) {
        sources[lane].row =
            nth(samples, stretches[lane].symbol, d_waveform->symbol_length()).last(n).data();
    }
    copy_to_lanes(sources, 0, n, 0, rows, to, max_float_lanes);
}

void Equalizer::store_stretches(std::span<const Stretch> stretches, int overlap,
                                std::span<Sample> estimates, std::span<float> errors) const
{
    const int n = d_waveform->size();
    const int streams = d_problems.streams;
    const int step = streams * max_float_lanes;
    for (int lane = 0; lane < count_of(stretches); ++lane) {
        const auto [symbol, start, end] = stretches[lane];
        for (int stream = 0; stream < streams; ++stream) {
            const std::size_t base = static_cast<std::size_t>(symbol * streams + stream) * n;
            int from = overlap * step + stream * max_float_lanes + lane;
            for (int i = start, t = wrap(start - d_delays.first, n); i < end; ++i, from += step) {
                estimates[base + t] = d_problems.estimates[from];
                errors[base + t] = d_problems.errors[from];
                t = t + 1 == n ? 0 : t + 1;
            }
        }
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/equalizer.h"

#include "dsp/equalise/lane_copy.h"
#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/numeric.h"

#include <algorithm>

namespace gr::ngma {
namespace {

constexpr int lanes = BandProblems::count;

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

void Equalizer::equalize(std::span<const Sample> samples, const Taps& taps,
                         std::span<const float> noise, std::span<Sample> cells,
                         std::span<float> variances)
{
    const int n = d_waveform->size();
    const std::size_t symbols = taps.symbols();
    checked_tap_count(*d_waveform, taps.end());
    check_size("samples", samples.size(), symbols * d_waveform->symbol_length());
    check_size("noise", noise.size(), symbols);
    check_size("cells", cells.size(), symbols * n);
    check_size("variances", variances.size(), cells.size());

    const FlushDenormals flush;
    const Taps& cyclic_taps = taps.as_cyclic(*d_waveform, d_cyclic_taps);
    const Partition parts = partition(taps, floor_noise(taps, noise));
    d_problems.taps = taps.count();
    d_problems.cyclic = d_method == Method::exact;
    d_problems.unknowns = parts.length();
    d_problems.first_wanted = parts.overlap;

    for (int first = 0; first < parts.count(); first += lanes) {
        const auto stretches = parts.batch(first);
        load_stretches(stretches, parts.overlap, samples, cyclic_taps);
        solve_band_problems(d_problems);
        store_stretches(std::span(stretches).first(std::min(lanes, parts.count() - first)),
                        parts.overlap, taps.first(), cells, variances);
    }

    for (int symbol = 0; symbol < taps.symbols(); ++symbol) {
        const auto own_cells = nth(cells, symbol, n);
        const auto errors = nth(variances, symbol, n);
        d_waveform->to_cells(own_cells.data(), own_cells.data());
        d_cell_errors.convert(taps, symbol, d_noise[symbol], errors);
        remove_bias(own_cells, errors);
        d_cell_errors.correct(errors);
    }
}

// Single precision cannot factor the matrix at much over 50 dB, so the noise has a floor. Returns
// the longest memory, in samples: near a spectral null, the delay spread times the root of the SNR.
float Equalizer::floor_noise(const Taps& taps, std::span<const float> noise)
{
    constexpr float max_snr = 1e5F;
    constexpr float min_noise = 1e-30F;
    float memory = 0;
    d_noise.resize(noise.size());
    for (int symbol = 0; symbol < taps.symbols(); ++symbol) {
        const auto [power, delay_variance] = taps.profile(symbol);
        // std::max keeps its first argument against NaN.
        d_noise[symbol] = std::max({min_noise, noise[symbol], power / max_snr});
        memory = std::max(memory, std::sqrt(delay_variance * power / d_noise[symbol]));
    }
    return memory;
}

Partition Equalizer::partition(const Taps& taps, float memory) const
{
    if (d_method == Method::exact) {
        return {taps.symbols(), d_waveform->size(), 1, 0};
    }
    const auto longest = static_cast<float>(std::max(128, 12 * taps.count()));
    const int settling = static_cast<int>(std::clamp(2 * memory, 6.0F, longest));
    const int overlap = taps.count() == 1 ? 0 : taps.count() + settling;
    return Partition::cheapest(taps.symbols(), d_waveform->size(), overlap);
}

void Equalizer::load_stretches(std::span<const Stretch> stretches, int overlap,
                               std::span<const Sample> samples, const Taps& taps)
{
    const int n = d_waveform->size();
    const int rows = d_problems.rows();
    const std::ptrdiff_t plane = std::ptrdiff_t{rows} * lanes;
    d_problems.planes.resize(plane * (taps.count() + 1));
    LaneSources bodies{};
    LaneSources first_taps{};
    for (int lane = 0; lane < lanes; ++lane) {
        const int symbol = stretches[lane].symbol;
        const int start = wrap(stretches[lane].start - overlap, n);
        bodies[lane] = {nth(samples, symbol, d_waveform->symbol_length()).last(n).data(), start};
        first_taps[lane] = {taps.row(symbol, taps.first()), start};
        d_problems.noise[lane] = d_noise[symbol];
    }
    copy_to_lanes(bodies, 0, n, 0, rows, &d_problems.planes[plane * taps.count()], lanes);

    // A stretch uses only the samples that depend on no unknown outside it.
    const int unused = d_problems.cyclic ? 0 : taps.count() - 1;
    const std::ptrdiff_t margin = std::ptrdiff_t{unused} * lanes;
    for (std::ptrdiff_t l = 0; l < taps.count(); ++l) {
        Sample* to = &d_problems.planes[l * plane];
        std::fill(to, to + margin, Sample());
        copy_to_lanes(first_taps, l * n, n, unused, rows - unused, to, lanes);
        std::fill(to + plane - margin, to + plane, Sample());
    }
}

void Equalizer::store_stretches(std::span<const Stretch> stretches, int overlap, int first_delay,
                                std::span<Sample> estimates, std::span<float> errors) const
{
    const int n = d_waveform->size();
    for (int lane = 0; lane < count_of(stretches); ++lane) {
        const auto [symbol, start, end] = stretches[lane];
        const std::size_t base = static_cast<std::size_t>(symbol) * n;
        for (int i = 0, t = wrap(start - first_delay, n); i < end - start; ++i) {
            estimates[base + t] = d_problems.estimates[(overlap + i) * lanes + lane];
            errors[base + t] = d_problems.errors[(overlap + i) * lanes + lane];
            t = t + 1 == n ? 0 : t + 1;
        }
    }
}

} // namespace gr::ngma

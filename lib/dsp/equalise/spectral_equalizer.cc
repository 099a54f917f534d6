// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/spectral_equalizer.h"

#include "dsp/support/simd_targets.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>
#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/equalise/spectral_equalizer.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

void keep_response_kernel(const Sample* response, float power_sent, Sample* kept, float* totals,
                          int bins)
{
    int k = 0;
    for (; k + lanes <= bins; k += lanes) {
        const Complexes own = load(response + k);
        store_split(own, as_floats(kept + k));
        store(hn::MulAdd(splat(power_sent), power(own), load(totals + k)), totals + k);
    }
    for (; k < bins; ++k) {
        kept[k] = response[k];
        totals[k] += power_sent * std::norm(response[k]);
    }
}

// Adds one antenna's part to a transmitter's spectrum, and `share` of its gain to the mean.
void match_kernel(const Sample* kept, const Sample* received, const float* totals, bool is_first,
                  Sample* spectrum, float share, float* gains, int bins)
{
    int k = 0;
    for (; k + lanes <= bins; k += lanes) {
        const Complexes response = load_split(as_floats(kept + k));
        const Floats inverse = splat(1.0F) / load(totals + k);
        const Complexes sum = is_first ? splat(Sample()) : load(spectrum + k);
        store(add_conjugate_product(sum, scale(response, inverse), load(received + k)),
              spectrum + k);
        store(hn::MulAdd(power(response) * splat(share), inverse, load(gains + k)), gains + k);
    }
    for (; k < bins; ++k) {
        spectrum[k] =
            (is_first ? Sample() : spectrum[k]) + std::conj(kept[k]) * received[k] / totals[k];
        gains[k] += share * std::norm(kept[k]) / totals[k];
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(keep_response_kernel);
HWY_EXPORT(match_kernel);

SpectralEqualizer::SpectralEqualizer(std::shared_ptr<const Waveform> waveform)
    : d_waveform(std::move(waveform))
{
}

// GFDM's transform is not unitary.
bool SpectralEqualizer::suits(const Waveform& waveform, int antennas, int transmitters)
{
    return std::min(antennas, transmitters) == 1 && is_cyclic(waveform, waveform.prefix() + 1) &&
           dynamic_cast<const Gfdm*>(&waveform) == nullptr;
}

const Fft& SpectralEqualizer::fft_of(int length)
{
    return d_ffts.try_emplace(length, length).first->second;
}

SpectralEqualizer::Blocks SpectralEqualizer::blocks_for(const Symbol& symbol) const
{
    const int n = d_waveform->size();
    std::array<double, 3> moments{1e-30}; // Of the echoes' delays.
    double change = 1e-30;                // The power of the taps' change in one sample.
    DelayRange delays;
    for (std::size_t path = 0; path < symbol.taps.size(); ++path) {
        const Taps& taps = symbol.taps[path];
        const double sent = symbol.powers[path % symbol.powers.size()];
        const int middle = taps.row_length() / 2;
        const double samples = std::max(middle, 1) * taps.hold();
        for (int delay = taps.first(); delay < taps.end(); ++delay) {
            const Sample* row = taps.row(symbol.index, delay);
            const Sample last = row[taps.row_length() - 1];
            const double power =
                sent * (std::norm(row[0]) + std::norm(row[middle]) + std::norm(last)) / 3;
            moments = {moments[0] + power, moments[1] + power * delay,
                       moments[2] + power * delay * delay};
            change += sent * (std::norm(row[middle] - row[0]) + std::norm(last - row[middle])) /
                      (2 * samples * samples);
        }
        delays.cover(taps);
    }
    const double delay = moments[1] / moments[0];
    const double spread = std::sqrt(std::max(moments[2] / moments[0] - delay * delay, 0.0));
    // Near a null of the spectrum, the filter rings for the spread times the root of the SNR.
    const double ringing = spread * (2 + 1.5 * std::sqrt(moments[0] / symbol.noise));
    const int overlap = 3 + static_cast<int>(std::min<double>(n, ringing));

    // Holding a straight line for u samples misses u^2 / 12 times its change in one.
    constexpr double tolerated = 0.1;
    const double still = std::min<double>(n, std::sqrt(12 * tolerated * symbol.noise / change));
    const auto wanted = static_cast<unsigned>(still) + 2U * overlap;
    const auto least = static_cast<unsigned>(std::max({4 * overlap, 2 * delays.count(), 64}));
    int length = static_cast<int>(std::max(std::bit_floor(wanted), std::bit_ceil(least)));
    length = still == n ? n : std::min(length, n);
    const int count = length == n ? 1 : divide_up(n, length - 2 * overlap);
    const double used = static_cast<double>(n) / count;
    return {length, count, static_cast<int>(std::min<double>(n, delay + 0.5)),
            static_cast<float>(symbol.noise + change * used * used / 12)};
}

void SpectralEqualizer::equalize(const Symbol& symbol, std::span<Sample> cells,
                                 std::span<float> variances)
{
    const int n = d_waveform->size();
    const Blocks blocks = blocks_for(symbol);
    d_responses.resize(symbol.taps.size() * blocks.length);
    d_spectra.resize(d_responses.size() / symbol.powers.size());
    d_gains.assign(symbol.powers.size() * blocks.length, 0.0F);
    for (int block = 0; block < blocks.count; ++block) {
        filter_block(symbol, blocks, part_start(n, blocks.count, block),
                     part_start(n, blocks.count, block + 1), cells);
    }
    for (std::size_t j = 0; j < symbol.powers.size(); ++j) {
        const auto own = nth(cells, j, n);
        const auto errors = nth(variances, j, n);
        d_waveform->to_cells(own.data(), own.data());
        write_gains(nth(std::span(d_gains), j, blocks.length), errors);
        const float power = symbol.powers[j];
        const float per_length = 1 / static_cast<float>(blocks.length);
        for (int m = 0; m < n; ++m) {
            const float inverse_gain = 1 / std::max(1e-12F, errors[m]);
            own[m] *= inverse_gain * per_length;
            errors[m] = std::max(inverse_gain - power, 1e-4F * inverse_gain);
        }
    }
}

// Writes each transmitter's samples from `start` to `end`, times the block's length.
void SpectralEqualizer::filter_block(const Symbol& symbol, const Blocks& blocks, int start, int end,
                                     std::span<Sample> estimates)
{
    const int n = d_waveform->size();
    const int length = blocks.length;
    const int margin = (length - (end - start)) / 2;
    const std::size_t transmitters = symbol.powers.size();
    const std::size_t antennas = symbol.taps.size() / transmitters;
    const Fft& fft = fft_of(length);
    Sample* input = fft.input();

    d_totals.assign(length, blocks.noise);
    for (std::size_t path = 0; path < symbol.taps.size(); ++path) {
        const Taps& taps = symbol.taps[path];
        const int middle = std::min((start + end) / 2 + blocks.delay, n - 1) / taps.hold();
        std::fill_n(input, length, Sample());
        for (int delay = taps.first(); delay < taps.end(); ++delay) {
            const int lag = delay - blocks.delay;
            input[lag < 0 ? lag + length : lag] = taps.row(symbol.index, delay)[middle];
        }
        HWY_DYNAMIC_DISPATCH(keep_response_kernel)
        (fft.forward(), symbol.powers[path % transmitters], &d_responses[path * length],
         d_totals.data(), length);
    }
    const int first = wrap(start - margin + blocks.delay, n);
    const int before_wrap = std::min(length, n - first);
    for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
        const auto all = nth(symbol.samples, antenna, symbol.samples.size() / antennas);
        const auto body = nth(all, symbol.index, d_waveform->symbol_length()).last(n);
        std::copy_n(body.begin(), length - before_wrap,
                    std::copy_n(&body[first], before_wrap, input));
        std::copy_n(fft.forward(), length, &d_spectra[antenna * length]);
    }
    const float share = static_cast<float>(end - start) / static_cast<float>(n);
    for (std::size_t j = 0; j < transmitters; ++j) {
        for (std::size_t antenna = 0; antenna < antennas; ++antenna) {
            HWY_DYNAMIC_DISPATCH(match_kernel)
            (&d_responses[(antenna * transmitters + j) * length], &d_spectra[antenna * length],
             d_totals.data(), antenna == 0, input, share, &d_gains[j * length], length);
        }
        std::copy_n(fft.inverse() + margin, end - start, &estimates[j * n + start]);
    }
}

// A subcarrier has the gain of its frequency. Any other cell is spread over all of them.
void SpectralEqualizer::write_gains(std::span<const float> by_bin, std::span<float> by_cell) const
{
    const float step = static_cast<float>(by_bin.size()) / static_cast<float>(by_cell.size());
    if (!d_waveform->has_subcarriers()) {
        std::ranges::fill(by_cell, std::reduce(by_bin.begin(), by_bin.end()) /
                                       static_cast<float>(by_bin.size()));
        return;
    }
    for (std::size_t m = 0; m < by_cell.size(); ++m) {
        const float place = static_cast<float>(m) * step;
        const std::size_t below = std::min(static_cast<std::size_t>(place), by_bin.size() - 1);
        const float above = by_bin[below + 1 < by_bin.size() ? below + 1 : 0];
        by_cell[m] = by_bin[below] + (place - static_cast<float>(below)) * (above - by_bin[below]);
    }
}

} // namespace gr::ngma
#endif

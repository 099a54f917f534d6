// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/equalise/stream_equalizer.h"

#include "dsp/support/checks.h"
#include "dsp/support/numeric.h"
#include "dsp/support/window.h"

namespace gr::ngma {

// The windowed method shares out its lanes by the number of symbols, so it gets one at a time.
StreamEqualizer::StreamEqualizer(std::shared_ptr<const Waveform> waveform, Equalizer::Method method)
    : d_equalizer(std::move(waveform), method),
      d_batch(method == Equalizer::Method::exact ? BandProblems::count : 1)
{
}

void StreamEqualizer::equalize(std::span<const Sample> samples, std::span<const Sample> taps,
                               int width, std::span<const float> noise, std::span<Sample> cells,
                               std::span<float> variances)
{
    const std::size_t length = waveform().symbol_length();
    const std::size_t n = waveform().size();
    check_size("samples", samples.size(), noise.size() * length);
    check_size("taps", taps.size(), samples.size() * checked_tap_count(waveform(), width));
    for (int first = 0; first < count_of(noise); first += d_batch) {
        const Window batch{first, std::min(d_batch, count_of(noise) - first)};
        d_taps.read_per_sample(batch.of(taps, length * width), width, waveform());
        d_equalizer.equalize(batch.of(samples, length), {&d_taps, 1}, batch.of(noise, 1),
                             batch.of(cells, n), batch.of(variances, n));
    }
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/detector.h"

#include "dsp/support/flush_denormals.h"
#include "dsp/support/vector_ops.h"

#include <algorithm>

namespace gr::ngma {

void Detector::start(int symbols)
{
    d_symbols = symbols;
    d_passes = 0;
    d_stream_sizes = d_shape.stream_bits;
    for (int& size : d_stream_sizes) {
        size *= symbols;
    }
    d_llr.assign(std::reduce(d_stream_sizes.begin(), d_stream_sizes.end()), 0.0F);
    reset();
}

void Detector::detect(const Reception& reception)
{
    const FlushDenormals flush;
    const float scale = 1 / d_amplitude;
    d_scaled.resize(reception.samples.size());
    d_noise.resize(reception.noise.size());
    copy_scaled(reception.samples, scale, d_scaled.data());
    std::ranges::transform(reception.noise, d_noise.begin(),
                           [scale](float x) { return std::max(1e-30F, x * scale * scale); });
    run({reception.symbols, d_scaled, reception.taps, d_noise, reception.exchange});
}

void Detector::feed_back(std::span<const float> posterior)
{
    const FlushDenormals flush;
    learn(posterior);
    ++d_passes;
}

std::span<float* const> Detector::llr_rows(int symbol)
{
    d_rows.resize(d_stream_sizes.size());
    for (int stream = 0; stream < count_of(d_rows); ++stream) {
        d_rows[stream] = own_llr(stream, symbol).data();
    }
    return d_rows;
}

} // namespace gr::ngma

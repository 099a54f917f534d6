// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/channel/multipath.h"

#include "dsp/channel/fading.h"
#include "dsp/channel/replay.h"
#include "dsp/channel/train.h"
#include "dsp/support/simd_targets.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dsp/channel/multipath.cc"
#include <hwy/foreach_target.h>

#include "dsp/support/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::ngma::HWY_NAMESPACE {

// Always whole vectors, so that a sample's rounding does not depend on where a call ends.
void filter_kernel(const float* real, const float* imag, const std::vector<int>& delays,
                   const std::array<Sample, 3>* parabolas, int start, int count, Sample* out)
{
    for (int i = 0; i < count; i += lanes) {
        const Floats time = hn::Iota(FloatTag(), static_cast<float>(start + i));
        Complexes from_real = splat(Sample());
        Complexes from_imag = splat(Sample());
        for (std::size_t k = 0; k < delays.size(); ++k) {
            const Complexes value = splat(parabolas[k][0]);
            const Complexes slope = splat(parabolas[k][1]);
            const Complexes curve = splat(parabolas[k][2]);
            const Floats tap_re = hn::MulAdd(hn::MulAdd(curve.re, time, slope.re), time, value.re);
            const Floats tap_im = hn::MulAdd(hn::MulAdd(curve.im, time, slope.im), time, value.im);
            const Floats re = load(real + i - delays[k]);
            const Floats im = load(imag + i - delays[k]);
            from_real = {hn::MulAdd(tap_re, re, from_real.re),
                         hn::MulAdd(tap_im, re, from_real.im)};
            from_imag = {hn::NegMulAdd(tap_im, im, from_imag.re),
                         hn::MulAdd(tap_re, im, from_imag.im)};
        }
        store(add(from_real, from_imag), out + i);
    }
}

} // namespace gr::ngma::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::ngma {

HWY_EXPORT(filter_kernel);

namespace {

constexpr int history = DelayLines::max_delay_samples + 2 * delay_half_width;
constexpr int max_chunk = 8192;
constexpr int max_run_length = 1024;

std::unique_ptr<TapSource> make_source(const ChannelSettings& settings)
{
    if (settings.response) {
        return std::make_unique<Replay>(settings);
    }
    if (is_train(settings)) {
        return std::make_unique<Train>(settings);
    }
    return std::make_unique<Fading>(settings);
}

} // namespace

Multipath::Multipath(const ChannelSettings& settings)
    : d_source(make_source(settings)),
      d_real(history + max_chunk + max_float_lanes),
      d_imag(d_real.size()),
      d_run_output(max_run_length + max_float_lanes)
{
    restart();
}

void Multipath::configure(const ChannelSettings& settings, bool same_rays)
{
    auto source = make_source(settings);
    if (same_rays) {
        d_source->advance(static_cast<double>(d_time));
        source->continue_from(*d_source);
    }
    d_source = std::move(source);
    restart();
}

void Multipath::wait(double samples)
{
    d_source->advance(static_cast<double>(d_time) + samples);
    restart();
}

void Multipath::restart()
{
    // Over this turn of phase a parabola is within 1e-4 of the circle.
    constexpr double max_cycles_per_run = 0.036;
    d_run_length = max_run_length;
    while (d_run_length > 2 && d_run_length * d_source->max_frequency() > max_cycles_per_run) {
        d_run_length /= 2;
    }
    d_time = 0;
    d_middle.resize(d_source->delays().size());
    d_end.resize(d_middle.size());
    d_parabolas.resize(d_middle.size());
    d_source->start_stepping(d_run_length / 2.0);
    d_source->next_taps(d_end);
}

void Multipath::next_run()
{
    for (std::size_t k = 0; k < d_end.size(); ++k) {
        d_parabolas[k][0] = d_end[k];
    }
    d_source->next_taps(d_middle);
    d_source->next_taps(d_end);
    const float per_sample = 1.0F / static_cast<float>(d_run_length);
    for (std::size_t k = 0; k < d_end.size(); ++k) {
        const Sample to_middle = d_middle[k] - d_parabolas[k][0];
        const Sample to_end = d_end[k] - d_parabolas[k][0];
        d_parabolas[k][1] = (4.0F * to_middle - to_end) * per_sample;
        d_parabolas[k][2] = (2.0F * to_end - 4.0F * to_middle) * per_sample * per_sample;
    }
}

void Multipath::filter(std::span<const Sample> in, std::span<Sample> out)
{
    while (!in.empty()) {
        const int chunk = static_cast<int>(std::min<std::size_t>(in.size(), max_chunk));
        for (int i = 0; i < chunk; ++i) {
            d_real[history + i] = in[i].real();
            d_imag[history + i] = in[i].imag();
        }
        for (int done = 0; done < chunk;) {
            const int start = static_cast<int>(d_time % d_run_length);
            if (start == 0) {
                next_run();
            }
            const int count = std::min(chunk - done, d_run_length - start);
            HWY_DYNAMIC_DISPATCH(filter_kernel)
            (&d_real[history + done], &d_imag[history + done], d_source->delays(),
             d_parabolas.data(), start, count, d_run_output.data());
            std::copy_n(d_run_output.begin(), count, out.begin() + done);
            done += count;
            d_time += count;
        }
        std::copy(&d_real[chunk], &d_real[chunk + history], d_real.begin());
        std::copy(&d_imag[chunk], &d_imag[chunk + history], d_imag.begin());
        in = in.subspan(chunk);
        out = out.subspan(chunk);
    }
}

void Multipath::taps(double ahead, std::span<Sample> out) const
{
    Samples used(d_source->delays().size());
    d_source->taps_at(static_cast<double>(d_time) + ahead, used);
    std::fill(out.begin(), out.end(), Sample());
    for (std::size_t k = 0; k < used.size(); ++k) {
        out[d_source->delays()[k]] = used[k];
    }
}

} // namespace gr::ngma
#endif

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/waveform.h>

#include "dsp/support/checks.h"
#include "dsp/support/fft.h"
#include "dsp/support/pulse.h"

#include <algorithm>

namespace gr::ngma {
namespace {

int block_size(int subcarriers, int subsymbols)
{
    checked("subcarriers", subcarriers, 1, Waveform::max_size);
    return subcarriers * checked("subsymbols", subsymbols, 1, Waveform::max_size / subcarriers);
}

// As two sincs it has no singular points.
double raised_cosine(double time, double rolloff)
{
    return sinc(time) * pi / 4 * (sinc(rolloff * time + 0.5) + sinc(rolloff * time - 0.5));
}

} // namespace

// The pulses of one subcarrier are circular shifts of each other, so an FFT across the subsymbols,
// the Zak transform, turns the pulse shaping into one product.
Gfdm::Gfdm(int subcarriers, int subsymbols, double rolloff, int prefix, std::string_view prototype)
    : Waveform(block_size(subcarriers, subsymbols), prefix, 0.0),
      d_subcarriers(subcarriers),
      d_rolloff(rolloff),
      d_prototype_name(prototype),
      d_prototype(size()),
      d_across_subcarriers(std::make_unique<Fft>(subcarriers)),
      d_across_subsymbols(std::make_unique<Fft>(subsymbols, subcarriers))
{
    checked("gfdm_rolloff", rolloff, 0.0, 1.0);
    const auto pulse = choose("prototype", prototype, std::array{"rc", "rrc"}) == 0
                           ? raised_cosine
                           : endless_root_raised_cosine;
    for (int t = 0; t < size(); ++t) {
        const double time = static_cast<double>(std::min(t, size() - t)) / subcarriers;
        d_prototype[t] = static_cast<float>(pulse(time, rolloff));
    }
    const auto norm = static_cast<float>(std::sqrt(mean_power(d_prototype) * size()));
    for (Sample& sample : d_prototype) {
        sample /= norm;
    }

    std::ranges::copy(d_prototype, d_across_subsymbols->input());
    const std::span zak(d_across_subsymbols->forward(), size());
    for (const Sample value : zak) {
        if (std::norm(value) * static_cast<float>(subcarriers) < 1e-6F) {
            refuse("subsymbols is ", subsymbols, "; with ", subcarriers,
                   " subcarriers it must be odd, or the GFDM matrix is singular");
        }
        d_shaping.push_back(value / static_cast<float>(subsymbols));
        d_matching.push_back(std::conj(d_shaping.back()));
        d_inverting.push_back(1.0F / (value * static_cast<float>(size())));
    }
}

Gfdm::~Gfdm() = default;

void Gfdm::filter(const Sample* in, const Samples& window, Sample* out) const
{
    std::copy_n(in, size(), d_across_subsymbols->input());
    std::transform(window.begin(), window.end(), d_across_subsymbols->forward(),
                   d_across_subsymbols->input(), std::multiplies());
    std::copy_n(d_across_subsymbols->inverse(), size(), out);
}

void Gfdm::to_time(const Sample* cells, Sample* samples) const
{
    for (int start = 0; start < size(); start += d_subcarriers) {
        std::copy_n(cells + start, d_subcarriers, d_across_subcarriers->input());
        std::copy_n(d_across_subcarriers->inverse(), d_subcarriers, samples + start);
    }
    filter(samples, d_shaping, samples);
}

void Gfdm::analyse(const Sample* samples, const Samples& window, Sample* cells) const
{
    filter(samples, window, cells);
    for (int start = 0; start < size(); start += d_subcarriers) {
        std::copy_n(cells + start, d_subcarriers, d_across_subcarriers->input());
        std::copy_n(d_across_subcarriers->forward(), d_subcarriers, cells + start);
    }
}

void Gfdm::to_cells(const Sample* samples, Sample* cells) const
{
    analyse(samples, d_inverting, cells);
}

void Gfdm::match(const Sample* samples, Sample* cells) const
{
    analyse(samples, d_matching, cells);
}

Samples Gfdm::dual_prototype() const
{
    std::ranges::transform(d_inverting, d_across_subsymbols->input(),
                           [](Sample value) { return std::conj(value); });
    const Sample* dual = d_across_subsymbols->inverse();
    return {dual, dual + size()};
}

} // namespace gr::ngma

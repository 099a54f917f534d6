// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/waveform.h>

#include "dsp/support/checks.h"
#include "dsp/support/fft.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

int grid_size(int delay_bins, int doppler_bins)
{
    checked("delay_bins", delay_bins, 1, Waveform::max_size);
    return delay_bins * checked("doppler_bins", doppler_bins, 1, Waveform::max_size / delay_bins);
}

void make_unitary(const Sample* transformed, const Otfs& otfs, Sample* out)
{
    const float scale = 1 / std::sqrt(static_cast<float>(otfs.doppler_bins()));
    std::transform(transformed, transformed + otfs.size(), out,
                   [scale](Sample value) { return value * scale; });
}

} // namespace

Otfs::Otfs(int delay_bins, int doppler_bins, int prefix)
    : Waveform(grid_size(delay_bins, doppler_bins), prefix, 0.0),
      d_delay_bins(delay_bins),
      d_fft(std::make_unique<Fft>(doppler_bins, delay_bins))
{
}

Otfs::~Otfs() = default;

void Otfs::to_time(const Sample* cells, Sample* samples) const
{
    std::copy_n(cells, size(), d_fft->input());
    make_unitary(d_fft->inverse(), *this, samples);
}

void Otfs::to_cells(const Sample* samples, Sample* cells) const
{
    std::copy_n(samples, size(), d_fft->input());
    make_unitary(d_fft->forward(), *this, cells);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/waveform.h>

#include "dsp/support/checks.h"
#include "dsp/support/fft.h"
#include "dsp/support/numeric.h"

#include <volk/volk.h>

namespace gr::ngma {
namespace {

constexpr double max_chirp_rate = 1e6;

Samples chirp(int n, double rate, double amplitude)
{
    Samples samples(n);
    for (int t = 0; t < n; ++t) {
        samples[t] = Sample(amplitude * phasor(std::fmod(rate, 1.0) * t * t));
    }
    return samples;
}

} // namespace

Afdm::Afdm(int n, int prefix, double c1, double c2)
    : Waveform(n, prefix, checked("c1", c1, -max_chirp_rate, max_chirp_rate)),
      d_c1(c1),
      d_c2(checked("c2", c2, -max_chirp_rate, max_chirp_rate)),
      d_time_chirp(chirp(n, c1, 1.0)),
      d_cell_chirp(chirp(n, c2, 1 / std::sqrt(n))),
      d_fft(std::make_unique<Fft>(n))
{
}

Afdm::~Afdm() = default;

std::shared_ptr<Afdm> Afdm::ocdm(int n, int prefix)
{
    const double rate = 0.5 / checked("n", n, 1, max_size);
    return std::make_shared<Afdm>(n, prefix, rate, rate);
}

void Afdm::to_time(const Sample* cells, Sample* samples) const
{
    volk_32fc_x2_multiply_32fc(d_fft->input(), cells, d_cell_chirp.data(), size());
    volk_32fc_x2_multiply_32fc(samples, d_fft->inverse(), d_time_chirp.data(), size());
}

void Afdm::to_cells(const Sample* samples, Sample* cells) const
{
    volk_32fc_x2_multiply_conjugate_32fc(d_fft->input(), samples, d_time_chirp.data(), size());
    volk_32fc_x2_multiply_conjugate_32fc(cells, d_fft->forward(), d_cell_chirp.data(), size());
}

bool Afdm::has_subcarriers() const { return std::fmod(d_c1, 1.0) == 0; }

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/waveform/dft_spread.h"

#include "dsp/settings/setting.h"
#include "dsp/support/checks.h"
#include "dsp/support/fft.h"

#include <algorithm>
#include <cmath>

namespace gr::ngma {
namespace {

class DftSpreadOfdm final : public Waveform
{
public:
    DftSpreadOfdm(int n, int prefix, int dft_size)
        : Waveform(n, prefix, 0.0),
          d_dft_size(dft_size),
          d_scale(static_cast<float>(1 / std::sqrt(1.0 * n * dft_size))),
          d_spreader(dft_size),
          d_fft(n)
    {
    }

    void to_time(const Sample* cells, Sample* samples) const override
    {
        spread(cells, samples, &Fft::forward);
        std::rotate_copy(samples, samples + size() / 2, samples + size(), d_fft.input());
        std::copy_n(d_fft.inverse(), size(), samples);
    }

    void to_cells(const Sample* samples, Sample* cells) const override
    {
        std::copy_n(samples, size(), d_fft.input());
        const Sample* spectrum = d_fft.forward();
        std::rotate_copy(spectrum, spectrum + (size() + 1) / 2, spectrum + size(), cells);
        spread(cells, cells, &Fft::inverse);
    }

    bool has_subcarriers() const override { return false; }

private:
    void spread(const Sample* in, Sample* out, const Sample* (Fft::*transform)() const) const
    {
        for (int first = 0; first < size(); first += d_dft_size) {
            std::copy_n(in + first, d_dft_size, d_spreader.input());
            const Sample* run = (d_spreader.*transform)();
            std::transform(run, run + d_dft_size, out + first,
                           [this](Sample value) { return value * d_scale; });
        }
    }

    int d_dft_size;
    float d_scale;
    Fft d_spreader;
    Fft d_fft;
};

std::vector<Setting> declare_dft_spread()
{
    return {{.name = "dft_size",
             .label = "DFT Size",
             .part = "waveform",
             .lifetime = Setting::Lifetime::agreed,
             .place = Setting::Whole(),
             .help = "The number of cells that DFT-spread OFDM puts through one DFT. By default it "
                     "is all n",
             .range = {{1, Waveform::max_size}},
             .needs = {{"waveform", {"dft-s-ofdm"}}}}};
}

const Declaration dft_spread_declaration(declare_dft_spread);

} // namespace

std::shared_ptr<const Waveform> make_dft_spread_ofdm(const LinkSettings& settings)
{
    const auto dft_size = static_cast<int>(number_of(settings, "dft_size").value_or(settings.n));
    if (dft_size < 1 || settings.n % dft_size != 0) {
        refuse("dft_size is ", dft_size, "; it must divide n = ", settings.n);
    }
    return std::make_shared<DftSpreadOfdm>(settings.n, settings.channel_taps, dft_size);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/detect/signal_map.h"

#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

Codebook as_codebook(const Qam& qam)
{
    const Samples points = qam.points();
    const std::vector<std::complex<double>> entries(points.begin(), points.end());
    return {1, count_of(points), 1, entries};
}

} // namespace

std::vector<int> all_cells(const Waveform& waveform)
{
    std::vector<int> cells(waveform.size());
    std::iota(cells.begin(), cells.end(), 0);
    return cells;
}

SignalMap::SignalMap(std::shared_ptr<const Waveform> waveform, std::vector<int> data_cells,
                     const Qam& qam, float amplitude)
    : d_waveform(std::move(waveform)),
      d_data_cells(std::move(data_cells)),
      d_layout(as_codebook(qam), count_of(d_data_cells), "interleaved"),
      d_amplitude(amplitude),
      d_plain_qam(true),
      d_alphabet(qam),
      d_signatures{1}
{
}

SignalMap::SignalMap(std::shared_ptr<const Waveform> waveform, const std::vector<int>& data_cells,
                     const Codebook& codebook, std::string_view allocation, float amplitude,
                     bool own_channels, int quadrature_delay)
    : d_waveform(std::move(waveform)),
      d_layout(codebook, count_of(data_cells), "interleaved"),
      d_amplitude(amplitude),
      d_own_channels(own_channels)
{
    const ScmaLayout allocated(codebook, count_of(data_cells), allocation);
    std::vector<int> places;
    for (int resource = 0; resource < codebook.resources(); ++resource) {
        for (int group = 0; group < groups(); ++group) {
            places.push_back(allocated.cell(group, resource));
            d_data_cells.push_back(data_cells[places.back()]);
        }
    }
    if (quadrature_delay != 0) {
        d_delay.emplace(places, quadrature_delay);
    }
    factorise();
}

void SignalMap::factorise()
{
    for (const char* name : modulation_names) {
        const Samples points = Qam(name).points();
        if (count_of(points) != codebook().size()) {
            continue;
        }
        float misfit = 0;
        for (int user = 0; user < users(); ++user) {
            for (int resource = 0; resource < codebook().resources(); ++resource) {
                d_signatures.push_back(codebook().entry(resource, 0, user) / points[0]);
                for (int m = 0; m < count_of(points); ++m) {
                    misfit = std::max(misfit, std::abs(codebook().entry(resource, m, user) -
                                                       d_signatures.back() * points[m]));
                }
            }
        }
        // Published codebooks are rounded to about four places.
        if (misfit < 1e-3F) {
            d_alphabet.emplace(name);
        }
    }
}

void SignalMap::add_user(int user, std::span<const std::uint8_t> bits, std::span<Sample> data) const
{
    if (d_plain_qam) {
        alphabet().map(bits, data);
    } else {
        d_layout.add_user(user, bits, data);
    }
}

float SignalMap::add_soft_user(int user, std::span<const float> llr, std::span<Sample> data) const
{
    if (!is_linear()) {
        return d_layout.add_soft_user(user, llr, data);
    }
    thread_local Samples symbols;
    symbols.resize(data.size() / codebook().resources());
    const float variance = alphabet().soft_map(llr, symbols);
    const auto signature = nth(std::span(d_signatures), user, codebook().resources());
    for (std::size_t symbol = 0; symbol < data.size() / cells(); ++symbol) {
        for (const int resource : codebook().resources_of(user)) {
            const auto row = nth(nth(data, symbol, cells()), resource, groups());
            std::transform(row.begin(), row.end(), &symbols[symbol * groups()], row.begin(),
                           [factor = signature[resource]](Sample sum, Sample value) {
                               return sum + factor * value;
                           });
        }
    }
    return variance * static_cast<float>(mean_power(signature));
}

const Qam& SignalMap::alphabet() const
{
    if (!d_alphabet) {
        refuse("this receiver needs a linear codebook, in which each user's codewords are one QAM "
               "alphabet times a fixed vector; for any other codebook, use cross-domain");
    }
    return *d_alphabet;
}

float SignalMap::power(int transmitter) const
{
    if (!d_own_channels) {
        return static_cast<float>(users()) / static_cast<float>(codebook().resources());
    }
    float energy = 0;
    for (const int resource : codebook().resources_of(transmitter)) {
        for (int m = 0; m < codebook().size(); ++m) {
            energy += std::norm(codebook().entry(resource, m, transmitter));
        }
    }
    return energy / static_cast<float>(codebook().resources() * codebook().size());
}

void SignalMap::scatter(std::span<const Sample> data, float scale, std::span<Sample> cells) const
{
    if (d_delay) {
        thread_local Samples delayed;
        delayed.resize(data.size());
        d_delay->apply(data, delayed);
        data = delayed;
    }
    auto in = data.begin();
    for (std::size_t start = 0; start < cells.size(); start += d_waveform->size()) {
        for (const int cell : d_data_cells) {
            cells[start + cell] += *in++ * scale;
        }
    }
}

const Sample* SignalMap::modulate(std::span<const Sample> data, Samples& scratch) const
{
    const int n = d_waveform->size();
    scratch.assign(n + d_waveform->symbol_length(), Sample());
    const auto cells = std::span(scratch).first(n);
    const auto sent = std::span(scratch).subspan(n);
    scatter(data, 1, cells);
    d_waveform->modulate(cells, sent);
    return sent.last(n).data();
}

} // namespace gr::ngma

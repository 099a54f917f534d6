// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/rsma/rsma_signal.h"

#include "dsp/support/checks.h"

#include <algorithm>

namespace gr::ngma {
namespace {

void add_stream(const RsmaSignal::Stream& stream, std::span<const Sample> points, Sample weight,
                std::span<Sample> cells)
{
    for (std::size_t i = 0; i < points.size(); ++i) {
        cells[stream.cells[i]] += weight * stream.amplitudes[i] * points[i];
    }
    for (std::size_t i = 0; i < stream.references.size(); ++i) {
        cells[stream.reference_cells[i]] += weight * stream.references[i];
    }
}

} // namespace

RsmaSignal::RsmaSignal(std::shared_ptr<const RsmaGrid> grid, const RateSplit& split)
    : d_grid(std::move(grid)), d_split(split)
{
    const double power = d_grid->private_power(split);
    const auto root = [](double value) { return static_cast<float>(std::sqrt(value)); };

    std::vector<int> cells = d_grid->overlaid_cells(split.common_load);
    std::vector amplitudes(cells.size(), root(power * from_db(split.power_ratio_db)));
    // Nothing lies under the extra cells, so they need no more power than private ones.
    cells.insert(cells.end(), d_grid->extra_cells().begin(), d_grid->extra_cells().end());
    amplitudes.resize(cells.size(), root(power));
    d_streams.push_back(
        {Qam(modulation_names[split.common_modulation]), cells, amplitudes, {}, {}});

    for (int user = 0; user < d_grid->users(); ++user) {
        Stream own{Qam(modulation_names[split.private_modulation]),
                   d_grid->private_cells(user, split.precoded),
                   {},
                   split.precoded ? d_grid->reference_cells(user) : std::vector<int>(),
                   {}};
        own.amplitudes.assign(own.cells.size(),
                              root(power / (split.precoded ? d_grid->users() : 1)));
        for (int i = 0; i < count_of(own.reference_cells); ++i) {
            own.references.push_back(root(power) *
                                     Sample(phasor(0.5 * i * i / count_of(own.reference_cells))));
        }
        d_streams.push_back(std::move(own));
    }
}

int RsmaSignal::points() const
{
    return count_of(d_streams[0].cells) + d_grid->users() * count_of(d_streams[1].cells);
}

void RsmaSignal::to_subcarriers(std::span<Sample> cells) const
{
    if (d_grid->spreads()) {
        d_grid->common_waveform().to_time(cells.data(), cells.data());
        d_grid->private_waveform()->to_cells(cells.data(), cells.data());
    }
}

void RsmaSignal::from_subcarriers(std::span<Sample> spectrum) const
{
    if (d_grid->spreads()) {
        d_grid->private_waveform()->to_time(spectrum.data(), spectrum.data());
        d_grid->common_waveform().to_cells(spectrum.data(), spectrum.data());
    }
}

void RsmaSignal::combine(std::span<const Sample> points, std::span<const Sample> weights,
                         bool with_pilot, std::span<Sample> cells) const
{
    const std::size_t symbols = whole_units("cells", cells.size(), d_grid->n());
    check_size("the streams' points", points.size(), symbols * this->points());
    check_size("weights", weights.size(), d_streams.size());
    const std::size_t common = d_streams[0].cells.size();
    const auto privates = points.subspan(symbols * common);
    std::ranges::fill(cells, Sample());
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        const auto own = nth(cells, symbol, d_grid->n());
        for (int user = 0; user < d_grid->users(); ++user) {
            const Stream& stream = d_streams[1 + user];
            add_stream(stream, nth(privates, user * symbols + symbol, stream.cells.size()),
                       weights[1 + user], own);
        }
        from_subcarriers(own);
        add_stream(d_streams[0], nth(points, symbol, common), weights[0], own);
        for (std::size_t i = 0; i < own.size() && with_pilot; ++i) {
            own[i] += weights[0] * d_grid->layout().pilot_cells()[i];
        }
    }
}

void RsmaSignal::split(std::span<const Sample> cells, std::span<Sample> points) const
{
    const std::size_t symbols = whole_units("cells", cells.size(), d_grid->n());
    check_size("the streams' points", points.size(), symbols * this->points());
    thread_local Samples spectra;
    spectra.assign(cells.begin(), cells.end());
    for (std::size_t symbol = 0; symbol < symbols; ++symbol) {
        to_subcarriers(nth(std::span(spectra), symbol, d_grid->n()));
    }
    auto out = points.begin();
    for (const Stream& stream : d_streams) {
        const Sample* domain = &stream == d_streams.data() ? cells.data() : spectra.data();
        for (std::size_t start = 0; start < cells.size(); start += d_grid->n()) {
            for (std::size_t i = 0; i < stream.cells.size(); ++i) {
                *out++ = domain[start + stream.cells[i]] / stream.amplitudes[i];
            }
        }
    }
}

template <typename Item, typename MapStream>
std::span<const Sample> RsmaSignal::map_streams(std::span<const Item> items, std::size_t cells,
                                                MapStream map_stream) const
{
    const std::size_t symbols = cells / d_grid->n();
    thread_local Samples mapped;
    mapped.resize(symbols * points());
    std::span rest(mapped);
    for (std::size_t index = 0; index < d_streams.size(); ++index) {
        const auto own = rest.first(symbols * d_streams[index].cells.size());
        const std::size_t bits = own.size() * d_streams[index].qam.bits_per_symbol();
        map_stream(index, items.first(bits), own);
        items = items.subspan(bits);
        rest = rest.subspan(own.size());
    }
    return mapped;
}

void RsmaSignal::map(std::span<const std::uint8_t> bits, std::span<const Sample> weights,
                     std::span<Sample> cells) const
{
    const auto map_stream = [this](std::size_t index, auto own_bits, auto own_points) {
        d_streams[index].qam.map(own_bits, own_points);
    };
    combine(map_streams(bits, cells.size(), map_stream), weights, true, cells);
}

float RsmaSignal::soft_map(std::span<const float> llr, std::span<const Sample> weights,
                           std::span<Sample> cells) const
{
    float energy = 0;
    const auto map_stream = [&](std::size_t index, auto own_llr, auto means) {
        const std::vector<float>& amplitudes = d_streams[index].amplitudes;
        energy +=
            d_streams[index].qam.soft_map(own_llr, means) * std::norm(weights[index]) *
            std::transform_reduce(amplitudes.begin(), amplitudes.end(), amplitudes.begin(), 0.0F);
    };
    combine(map_streams(llr, cells.size(), map_stream), weights, true, cells);
    return energy / static_cast<float>(d_grid->n());
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/examination.h"

#include "dsp/equalise/equalizer.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// A reception has lost its pilots, so only the data is left to cancel.
Samples without_pilots(const Sent& sent, const PilotLayout& layout)
{
    Samples data = sent.samples;
    for (std::size_t t = 0; t < data.size(); ++t) {
        data[t] -= layout.pilot_samples()[t % layout.pilot_samples().size()];
    }
    return data;
}

// Returns [symbol][cell].
Samples equalise_alone(const Reception& reception, std::span<const Samples> data, int transmitter,
                       const PilotLayout& layout)
{
    const Waveform& waveform = *layout.waveform();
    const std::size_t length = waveform.symbol_length();
    const Window& symbols = reception.symbols;
    Samples samples(reception.samples.begin(), reception.samples.end());
    std::vector<Taps> own;
    for (int antenna = 0; antenna < reception.antennas(); ++antenna) {
        const auto taps = reception.at_antenna(antenna).taps;
        own.push_back(taps[transmitter]);
        for (int other = 0; other < count_of(data); ++other) {
            for (int i = 0; i < symbols.count && other != transmitter; ++i) {
                taps[other].cancel(
                    i, &data[other][(symbols.first + i) * length + waveform.prefix()],
                    &samples[(antenna * symbols.count + i) * length + waveform.prefix()]);
            }
        }
    }
    Samples cells(static_cast<std::size_t>(symbols.count) * waveform.size());
    if (std::ranges::any_of(own, [](const Taps& taps) { return taps.count() > 0; })) {
        std::vector<float> variances(cells.size());
        Equalizer(layout.waveform(), Equalizer::Method::windowed)
            .equalize(samples, own, reception.noise.first(symbols.count), cells, variances);
    }
    return cells;
}

} // namespace

void Examination::look_at(ChannelTracker& channel, std::span<const Sent> known, int symbols)
{
    std::vector<Samples> data;
    for (int j = 0; j < count_of(known); ++j) {
        sent.insert(sent.end(), known[j].samples.begin(), known[j].samples.end());
        data.push_back(without_pilots(known[j], channel.estimator(j).layout()));
    }
    const Waveform& waveform = *channel.estimator(0).layout().waveform();
    const std::size_t instants = divide_up(symbols * waveform.symbol_length(), tap_stride);
    taps.resize(channel.antennas().size() * known.size() * instants *
                channel.estimator(0).layout().taps());
    channel.write_taps(taps, tap_stride);

    double error = 1e-30;
    double power = 1e-30;
    for (int j = 0; j < count_of(known); ++j) {
        const PilotLayout& layout = channel.estimator(j).layout();
        Samples wanted(static_cast<std::size_t>(symbols) * waveform.size());
        waveform.demodulate(data[j], wanted);
        std::size_t first = 0;
        for (std::size_t window = 0; window < channel.windows().size(); ++window) {
            const Samples found = equalise_alone(channel.reception(window, 0), data, j, layout);
            for (std::size_t start = 0; start < found.size(); start += waveform.size()) {
                for (const int cell : layout.data_cells()) {
                    cells.push_back(found[start + cell]);
                    const Sample own =
                        channel.hears(j) ? wanted[first + start + cell] : cells.back();
                    error += std::norm(cells.back() - own);
                    power += std::norm(own);
                }
            }
            first += found.size();
        }
    }
    error_ratio = error / power;
}

} // namespace gr::ngma

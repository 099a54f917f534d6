// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/access/codeword_signal.h"

#include "dsp/detect/detectors.h"

namespace gr::ngma {

CodewordSignal::CodewordSignal(SignalMap map, PilotLayouts layouts, DetectorOptions options)
    : d_map(std::move(map)), d_layouts(std::move(layouts)), d_options(std::move(options))
{
}

template <typename Item, typename AddUser>
void CodewordSignal::fill(int transmitter, std::span<const Item> items, std::span<Sample> cells,
                          AddUser add_user) const
{
    thread_local Samples data;
    data.assign(cells.size() / d_map.waveform()->size() * d_map.cells(), Sample());
    for (int user = 0; user < d_map.users(); ++user) {
        if (is_sent_by(user, transmitter)) {
            add_user(user, nth(items, user, items.size() / d_map.users()), data);
        }
    }
    d_layouts[transmitter]->write_pilots(cells);
    d_map.scatter(data, d_map.amplitude(), cells);
}

void CodewordSignal::map(int transmitter, std::span<const std::uint8_t> bits,
                         std::span<Sample> cells) const
{
    fill(transmitter, bits, cells,
         [this](int user, auto own, Samples& data) { d_map.add_user(user, own, data); });
}

float CodewordSignal::soft_map(int transmitter, std::span<const float> llr,
                               std::span<const Sample> /*gains*/, std::span<Sample> cells) const
{
    float variance = 0;
    fill(transmitter, llr, cells, [&](int user, auto own, Samples& data) {
        variance += d_map.add_soft_user(user, own, data) * d_map.amplitude() * d_map.amplitude();
    });
    return variance;
}

std::unique_ptr<Detector> CodewordSignal::detector() const
{
    return make_detector(d_map, d_options);
}

} // namespace gr::ngma

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/pilot_blocks.h>

#include "blocks/symbol_stage.h"
#include "dsp/frame/frame_codec.h"
#include "dsp/receive/block_receiver.h"
#include "dsp/receive/frame_estimator.h"

namespace gr::ngma {
namespace {

// The scheduler's buffers must hold a block's symbols twice, with all their taps.
constexpr int max_estimated_samples = 1 << 16;

SymbolShape samples_taps_and_noise(const LinkConfig& config, int symbols)
{
    return {{sample_size, config.settings().channel_taps * sample_size, float_size},
            symbols * config.waveform()->symbol_length()};
}

// The inverse of PilotLayout::insert, for cells or their variances.
template <typename T>
void extract(const PilotLayout& layout, std::span<const T> cells, float scale, std::span<T> data)
{
    auto out = data.begin();
    for (std::size_t start = 0; start < cells.size(); start += layout.waveform()->size()) {
        for (const int cell : layout.data_cells()) {
            *out++ = cells[start + cell] * scale;
        }
    }
}

} // namespace

pilot_inserter::sptr pilot_inserter::make(const LinkConfig& config)
{
    const float amplitude = cell_map_of(config).amplitude();
    const auto& layout = config.pilot_layout(config.access().own_transmitter());
    return make_symbol_stage<pilot_inserter>(
        "ngma_pilot_inserter", {{sample_size}, count_of(layout->data_cells())},
        {{sample_size}, layout->waveform()->size()},
        [layout, amplitude, data = Samples()](const SymbolPorts& ports) mutable {
            data.resize(ports.items_in);
            std::ranges::transform(ports.in<Sample>(0), data.begin(),
                                   [amplitude](Sample x) { return amplitude * x; });
            layout->insert(data, ports.out<Sample>(0));
        });
}

data_extractor::sptr data_extractor::make(const LinkConfig& config)
{
    require_one_transmitter(config);
    const float scale = 1 / cell_map_of(config).amplitude();
    const auto& layout = config.pilot_layout();
    return make_symbol_stage<data_extractor>(
        "ngma_data_extractor", {{sample_size, float_size}, layout->waveform()->size()},
        {{sample_size, float_size}, count_of(layout->data_cells())},
        [layout, scale](const SymbolPorts& ports) {
            extract(*layout, ports.in<Sample>(0), scale, ports.out<Sample>(0));
            extract(*layout, ports.in<float>(1), scale * scale, ports.out<float>(1));
        });
}

symbol_estimator::sptr symbol_estimator::make(const LinkConfig& config, int symbols)
{
    const int length = config.waveform()->symbol_length();
    const SymbolShape out = samples_taps_and_noise(
        config, checked("symbols", symbols, 1, std::max(max_estimated_samples / length, 1)));
    const auto work = [estimator = std::make_shared<FrameEstimator>(config), length,
                       size = static_cast<std::size_t>(out.items),
                       noise = std::vector<float>(symbols)](const SymbolPorts& ports) mutable {
        const std::size_t width = estimator->layout().taps();
        const auto taps = ports.out<Sample>(1, width);
        for (std::size_t run = 0; run < ports.symbols; ++run) {
            estimator->estimate(
                nth(ports.in<Sample>(0), run, size), {},
                {nth(ports.out<Sample>(0), run, size), nth(taps, run, size * width), noise});
            for (std::size_t symbol = 0; symbol < noise.size(); ++symbol) {
                std::ranges::fill(nth(nth(ports.out<float>(2), run, size), symbol, length),
                                  noise[symbol]);
            }
        }
    };
    return make_symbol_stage<symbol_estimator>("ngma_symbol_estimator", {{sample_size}, out.items},
                                               out, work);
}

pilot_canceller::sptr pilot_canceller::make(const LinkConfig& config)
{
    const auto& layout = config.pilot_layout(config.access().own_transmitter());
    const int length = layout->waveform()->symbol_length();
    return make_symbol_stage<pilot_canceller>(
        "ngma_pilot_canceller", {{sample_size, layout->taps() * sample_size}, length},
        {{sample_size}, length}, [layout, taps = Taps()](const SymbolPorts& ports) mutable {
            taps.read_per_sample(ports.in<Sample>(1, layout->taps()), layout->taps(),
                                 *layout->waveform());
            std::ranges::copy(ports.in<Sample>(0), ports.out<Sample>(0).begin());
            cancel_pilots(*layout, taps, ports.out<Sample>(0));
        });
}

symbol_detector::sptr symbol_detector::make(const LinkConfig& config)
{
    require_one_transmitter(config);
    const int bits = cell_map_of(config).bits();
    const SymbolShape in = samples_taps_and_noise(config, 1);
    const auto work = [receiver = std::make_shared<BlockReceiver>(
                           config.access().chosen_signal()->detector(),
                           config.settings().iterations, std::vector<Coding>()),
                       length = static_cast<std::size_t>(in.items), bits,
                       width = config.settings().channel_taps](const SymbolPorts& ports) {
        // One at a time, so that the passes do not depend on how the scheduler cuts the stream.
        for (std::size_t symbol = 0; symbol < ports.symbols; ++symbol) {
            receiver->receive(nth(ports.in<Sample>(0), symbol, length),
                              nth(ports.in<Sample>(1, width), symbol, length * width), width,
                              nth(ports.in<float>(2), symbol, length).last(1));
            for (std::size_t user = 0; user < ports.outputs.size(); ++user) {
                std::ranges::copy(nth(receiver->decoder().posterior(), user, bits),
                                  nth(ports.out<float>(user), symbol, bits).begin());
            }
        }
    };
    return make_symbol_stage<symbol_detector>(
        "ngma_symbol_detector", in, {std::vector(config.users(), float_size), bits}, work);
}

} // namespace gr::ngma

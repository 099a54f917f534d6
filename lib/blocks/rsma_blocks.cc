// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/rsma_blocks.h>

#include "blocks/symbol_stage.h"
#include "dsp/access/rsma.h"

namespace gr::ngma {
namespace {

SymbolShape streams_of(const RsmaSignal& signal)
{
    SymbolShape shape{{}, 1};
    for (const auto& stream : signal.streams()) {
        shape.sizes.push_back(count_of(stream.cells) * sample_size);
    }
    return shape;
}

} // namespace

rsma_combiner::sptr rsma_combiner::make(const LinkConfig& config)
{
    const RsmaSignal signal = planned_signal(config.access(), config.settings().access);
    return make_symbol_stage<rsma_combiner>(
        "ngma_rsma_combiner", streams_of(signal), {{sample_size}, signal.grid().n()},
        [signal, weights = config.access().port_weights(),
         points = Samples()](const SymbolPorts& ports) mutable {
            points.clear();
            for (std::size_t port = 0; port < weights.size(); ++port) {
                const auto own = ports.in<Sample>(port, signal.streams()[port].cells.size());
                points.insert(points.end(), own.begin(), own.end());
            }
            signal.combine(points, weights, true, ports.out<Sample>(0));
        });
}

rsma_splitter::sptr rsma_splitter::make(const LinkConfig& config)
{
    const RsmaSignal signal = planned_signal(config.access(), config.settings().access);
    return make_symbol_stage<rsma_splitter>(
        "ngma_rsma_splitter", {{sample_size}, signal.grid().n()}, streams_of(signal),
        [signal, points = Samples()](const SymbolPorts& ports) mutable {
            points.resize(ports.symbols * signal.points());
            signal.split(ports.in<Sample>(0), points);
            std::span rest(points);
            for (std::size_t port = 0; port < signal.streams().size(); ++port) {
                const std::size_t count = ports.symbols * signal.streams()[port].cells.size();
                std::ranges::copy(rest.first(count), ports.out<Sample>(port).data());
                rest = rest.subspan(count);
            }
        });
}

} // namespace gr::ngma

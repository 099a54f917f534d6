// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/ngma/symbol_blocks.h>

#include "blocks/symbol_stage.h"
#include "dsp/equalise/stream_equalizer.h"
#include "dsp/scma/mpa.h"
#include "dsp/scma/quadrature_delay.h"
#include "dsp/support/numeric.h"

namespace gr::ngma {
namespace {

constexpr int bit_size = 1;

} // namespace

modulator::sptr modulator::make(const std::shared_ptr<const Waveform>& waveform)
{
    present("waveform", waveform);
    return make_symbol_stage<modulator>(
        "ngma_modulator", {{sample_size}, waveform->size()},
        {{sample_size}, waveform->symbol_length()}, [waveform](const SymbolPorts& ports) {
            waveform->modulate(ports.in<Sample>(0), ports.out<Sample>(0));
        });
}

demodulator::sptr demodulator::make(const std::shared_ptr<const Waveform>& waveform)
{
    present("waveform", waveform);
    return make_symbol_stage<demodulator>(
        "ngma_demodulator", {{sample_size}, waveform->symbol_length()},
        {{sample_size}, waveform->size()}, [waveform](const SymbolPorts& ports) {
            waveform->demodulate(ports.in<Sample>(0), ports.out<Sample>(0));
        });
}

equalizer::sptr equalizer::make(const std::shared_ptr<const Waveform>& waveform, int taps,
                                const std::string& method)
{
    auto kernel = std::make_shared<StreamEqualizer>(waveform, Equalizer::method_named(method));
    const int tap_vector_size = checked_tap_count(*waveform, taps) * sample_size;
    const auto work = [kernel, taps,
                       noise = std::vector<float>()](const SymbolPorts& ports) mutable {
        const std::size_t length = ports.items_in / std::max<std::size_t>(ports.symbols, 1);
        noise.resize(ports.symbols);
        for (std::size_t symbol = 0; symbol < ports.symbols; ++symbol) {
            noise[symbol] = nth(ports.in<float>(2), symbol, length).back();
        }
        kernel->equalize(ports.in<Sample>(0), ports.in<Sample>(1, taps), taps, noise,
                         ports.out<Sample>(0), ports.out<float>(1));
    };
    return make_symbol_stage<equalizer>(
        "ngma_equalizer", {{sample_size, tap_vector_size, float_size}, waveform->symbol_length()},
        {{sample_size, float_size}, waveform->size()}, work);
}

qam_mapper::sptr qam_mapper::make(const std::string& modulation)
{
    const Qam qam(modulation);
    return make_symbol_stage<qam_mapper>("ngma_qam_mapper", {{bit_size}, qam.bits_per_symbol()},
                                         {{sample_size}, 1}, [qam](const SymbolPorts& ports) {
                                             qam.map(ports.in<std::uint8_t>(0),
                                                     ports.out<Sample>(0));
                                         });
}

qam_demapper::sptr qam_demapper::make(const std::string& modulation)
{
    const Qam qam(modulation);
    return make_symbol_stage<qam_demapper>(
        "ngma_qam_demapper", {{sample_size, float_size}, 1}, {{float_size}, qam.bits_per_symbol()},
        [qam](const SymbolPorts& ports) {
            qam.demap(ports.in<Sample>(0), ports.in<float>(1), ports.out<float>(0));
        });
}

scma_encoder::sptr scma_encoder::make(const Codebook& codebook, int n,
                                      const std::string& allocation, std::optional<int> user)
{
    const ScmaLayout layout(codebook, n, allocation);
    const int first = checked("user", user.value_or(0), 0, codebook.users() - 1);
    const int users = user ? 1 : codebook.users();
    return make_symbol_stage<scma_encoder>(
        "ngma_scma_encoder", {std::vector(users, bit_size), layout.bits()}, {{sample_size}, n},
        [layout, first, users](const SymbolPorts& ports) {
            std::ranges::fill(ports.out<Sample>(0), Sample());
            for (int port = 0; port < users; ++port) {
                layout.add_user(first + port, ports.in<std::uint8_t>(port), ports.out<Sample>(0));
            }
        });
}

quadrature_delay::sptr quadrature_delay::make(int n, int delay)
{
    const QuadratureDelay kernel(n, delay);
    return make_symbol_stage<quadrature_delay>(
        "ngma_quadrature_delay", {{sample_size}, n}, {{sample_size}, n},
        [kernel](const SymbolPorts& ports) {
            kernel.apply(ports.in<Sample>(0), ports.out<Sample>(0));
        });
}

quadrature_realigner::sptr quadrature_realigner::make(int n, int delay)
{
    const QuadratureDelay kernel(n, delay);
    return make_symbol_stage<quadrature_realigner>(
        "ngma_quadrature_realigner", {{sample_size, float_size}, n},
        {{sample_size, float_size, float_size}, n}, [kernel](const SymbolPorts& ports) {
            kernel.undo(ports.in<Sample>(0), ports.out<Sample>(0));
            std::ranges::copy(ports.in<float>(1), ports.out<float>(1).begin());
            kernel.undo(ports.in<float>(1), ports.out<float>(2));
        });
}

mpa_detector::sptr mpa_detector::make(const Codebook& codebook, int n,
                                      const std::string& allocation, int iterations,
                                      const std::string& algorithm, bool separate_quadrature)
{
    auto mpa = std::make_shared<Mpa>(ScmaLayout(codebook, n, allocation), iterations, algorithm);
    std::vector inputs(separate_quadrature ? 3 : 2, float_size);
    inputs[0] = sample_size;
    return make_symbol_stage<mpa_detector>(
        "ngma_mpa_detector", {inputs, n},
        {std::vector(codebook.users(), float_size), mpa->layout().bits()},
        [mpa, llr = std::vector<float*>(codebook.users())](const SymbolPorts& ports) mutable {
            for (std::size_t user = 0; user < llr.size(); ++user) {
                llr[user] = ports.out<float>(user).data();
            }
            mpa->detect(ports.in<Sample>(0), ports.in<float>(1), llr, {}, {},
                        ports.in<float>(ports.inputs.size() - 1));
        });
}

} // namespace gr::ngma

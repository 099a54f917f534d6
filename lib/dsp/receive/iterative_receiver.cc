// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/iterative_receiver.h"

#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/level.h"

#include <algorithm>

namespace gr::ngma {
namespace {

// The part of a window that lies in a section. Its count may be zero or less.
Window within(const Window& window, const Section& section)
{
    const int first = std::max(window.first, section.first_symbol);
    return {first, window.first + window.count - first};
}

} // namespace

IterativeReceiver::IterativeReceiver(const LinkConfig& config, std::string_view estimator)
    : d_codec(config),
      d_estimator(Estimator::make(estimator, config.pilot_layout())),
      d_equalizer(config.waveform(), Equalizer::Method::windowed),
      d_n(config.waveform()->size()),
      d_symbol_length(config.waveform()->symbol_length())
{
}

std::optional<FrameFormat> IterativeReceiver::receive_header(std::span<const Sample> samples)
{
    const FlushDenormals flush;
    copy_at_unit_power(samples, d_samples);
    iterate(header_section(d_codec.config()), nullptr);
    return FrameFormat::parse(d_codec.config(), d_decoded.bytes);
}

IterativeReceiver::Payload IterativeReceiver::receive_payload(const FrameFormat& format,
                                                              std::span<const Sample> samples)
{
    check_size("samples", samples.size(), format.symbols() * d_symbol_length);
    const FlushDenormals flush;
    copy_at_unit_power(samples, d_samples);
    iterate(format.payload(), &format.header());

    // Under Doppler the data leaks into the pilot's guard, so only a fit with the data
    // measures the noise truly. One window is enough for that.
    predict_sent(format.payload(), &format.header(), d_windows.front().count);
    refit(0);
    double power = 1e-20;
    double moment = 0;
    for (const ChannelFit& fit : d_fits) {
        power += fit.power() * fit.symbols;
        moment += fit.power() * fit.symbols * d_estimator->mean_doppler(fit);
    }
    return {d_decoded.bytes, to_db(power / format.symbols() / std::max(first_fit().noise, 1e-20F)),
            moment / power * d_codec.config().symbol_rate()};
}

Bytes IterativeReceiver::receive_with_known_channel(const FrameFormat& format,
                                                    std::span<const Sample> samples,
                                                    std::span<const Sample> taps, float noise)
{
    const Section& section = format.payload();
    const int width = d_estimator->layout().taps();
    check_size("samples", samples.size(), format.symbols() * d_symbol_length);
    check_size("taps", taps.size(), samples.size() * width);
    start(section);
    for (const Window& window : d_windows) {
        if (const Window symbols = within(window, section); symbols.count > 0) {
            d_taps.read_per_sample(symbols.of(taps, d_symbol_length * width), width,
                                   d_equalizer.waveform());
            equalise(symbols, samples, noise);
        }
    }
    decode(section);
    return d_decoded.bytes;
}

Samples IterativeReceiver::data_cells(const FrameFormat& format) const
{
    Samples data;
    d_estimator->layout().extract(format.payload().window().of(std::span(d_cells), d_n), data);
    return data;
}

void IterativeReceiver::start(const Section& section)
{
    d_windows = d_estimator->windows(section.end_symbol());
    d_fits.resize(d_windows.size());
    d_cells.resize(section.end_symbol() * d_n);
    d_variances.resize(d_cells.size());
    d_decoded.start(section);
}

void IterativeReceiver::iterate(const Section& section, const FrameHeader* header)
{
    start(section);
    const int refinements = d_estimator->uses_data() ? d_codec.config().settings().refinements : 0;
    for (int pass = 0; pass <= refinements && !d_decoded.complete(); ++pass) {
        if (pass > 0) {
            predict_sent(section, header, section.end_symbol());
        }
        for (std::size_t i = 0; i < d_windows.size(); ++i) {
            ChannelFit& fit = d_fits[i];
            if (pass == 0) {
                d_estimator->fit_pilots(d_windows[i].of(std::span(d_samples), d_symbol_length),
                                        fit);
            } else {
                refit(i);
            }
            if (const Window symbols = within(d_windows[i], section); symbols.count > 0) {
                d_estimator->expand(fit, symbols.first - d_windows[i].first, d_taps);
                equalise(symbols, d_samples, fit.noise + fit.error);
            }
        }
        decode(section);
    }
}

// The mean of the first `symbols` that were sent, given the header and the decoder's beliefs.
void IterativeReceiver::predict_sent(const Section& section, const FrameHeader* header, int symbols)
{
    d_sent_cells.resize(d_cells.size());
    const std::span cells(d_sent_cells);
    if (header != nullptr) {
        d_codec.map_header(*header, cells.first(section.first_symbol * d_n));
    }
    const float variance =
        d_codec.soft_map(section, d_decoded.posterior, section.window().of(cells, d_n));
    d_uncertainty.assign(section.first_symbol, 0.0F);
    d_uncertainty.resize(section.end_symbol(), variance);
    d_sent.resize(symbols * d_symbol_length);
    d_equalizer.waveform().modulate(cells.first(symbols * d_n), d_sent);
}

void IterativeReceiver::refit(std::size_t window)
{
    const Window& symbols = d_windows[window];
    d_estimator->refit(symbols.of(std::span(d_samples), d_symbol_length),
                       symbols.of(std::span(d_sent), d_symbol_length),
                       symbols.of(std::span(d_uncertainty), 1), d_fits[window]);
}

void IterativeReceiver::equalise(const Window& symbols, std::span<const Sample> samples,
                                 float noise)
{
    const auto received = symbols.of(samples, d_symbol_length);
    d_without_pilots.assign(received.begin(), received.end());
    d_estimator->cancel_pilots(d_taps, d_without_pilots);
    d_noise.assign(symbols.count, noise);
    d_equalizer.equalize(d_without_pilots, d_taps, d_noise, symbols.of(std::span(d_cells), d_n),
                         symbols.of(std::span(d_variances), d_n));
}

void IterativeReceiver::decode(const Section& section)
{
    d_codec.demap(section, d_cells, d_variances, d_llr);
    d_codec.decode(section, d_llr, d_decoded);
}

} // namespace gr::ngma

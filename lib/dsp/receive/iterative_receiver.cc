// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/iterative_receiver.h"

#include "dsp/cooperate/neighbourhood.h"
#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"
#include "dsp/support/soft_bits.h"

#include <algorithm>

namespace gr::ngma {

IterativeReceiver::IterativeReceiver(const LinkConfig& config, std::string_view estimator)
    : d_codec(config), d_channel(config, estimator), d_sent(config.transmitters())
{
}

Detector& IterativeReceiver::detector(const Section& section)
{
    if (!section.is_header() && std::exchange(d_split, section.split) != section.split) {
        d_payload_detectors.clear();
    }
    auto& made = section.is_header() ? d_header_detector : d_payload_detectors[section.modulation];
    if (!made) {
        made = make_detector(d_codec.config(), section);
    }
    return *made;
}

std::optional<FrameFormat> IterativeReceiver::receive_header(std::span<const Sample> samples)
{
    const FlushDenormals flush;
    d_channel.start(samples);
    iterate(header_section(d_codec.config()), nullptr);
    return FrameFormat::parse(d_codec.config(), d_decoded.bytes);
}

IterativeReceiver::Payload IterativeReceiver::receive_payload(const FrameFormat& format,
                                                              std::span<const Sample> samples)
{
    check_size("samples", samples.size(),
               static_cast<std::size_t>(format.symbols()) *
                   d_codec.config().waveform()->symbol_length());
    const FlushDenormals flush;
    d_channel.start(samples);
    iterate(format.payload(), &format.header());

    // Wrong data would pass for noise, so where nothing decoded the pilots alone are the measure.
    if (std::ranges::find(d_decoded.converged, true) == d_decoded.converged.end()) {
        return {d_decoded.bytes, d_measured_on_pilots};
    }

    // The pilot's guard has few cells, and under Doppler data leaks into them, so the noise is
    // measured on the decoded data too. One window is enough for that.
    if (d_channel.can_refit()) {
        predict_sent(format.payload(), &format.header(), d_channel.windows().front().count);
        d_channel.measure_noise(d_sent);
    }
    return {d_decoded.bytes, measure(format.symbols())};
}

IterativeReceiver::Payload IterativeReceiver::receive_payload(const FrameFormat& format,
                                                              std::span<const Sample> samples,
                                                              Neighbourhood& neighbours)
{
    const auto failures = [&](const Payload& payload) {
        return std::ranges::count(format.unpack(payload.body), false, &ReceivedPacket::ok);
    };
    neighbours.begin_frame(format.header());
    d_neighbours = &neighbours;
    Payload together = receive_payload(format, samples);
    d_neighbours = nullptr;
    if (!neighbours.end_frame() || failures(together) == 0) {
        return together;
    }
    Payload alone = receive_payload(format, samples);
    return failures(alone) < failures(together) ? alone : together;
}

std::vector<Measurement> IterativeReceiver::measure(int symbols)
{
    std::vector<Measurement> measured;
    for (int transmitter = 0; transmitter < count_of(d_sent); ++transmitter) {
        const Estimator& estimator = d_channel.estimator(transmitter);
        double power = 1e-20;
        double moment = 0;
        for (std::size_t window = 0; window < d_channel.windows().size(); ++window) {
            const ChannelFit& fit = d_channel.fit(transmitter, window);
            power += fit.power() * fit.symbols;
            moment += fit.power() * fit.symbols * estimator.mean_doppler(fit);
        }
        measured.push_back({to_db(power / symbols / std::max(d_channel.noise(0), 1e-20F)),
                            moment / power * d_codec.config().symbol_rate()});
    }
    return measured;
}

Bytes IterativeReceiver::receive_with_known_channel(const FrameFormat& format,
                                                    std::span<const Sample> samples,
                                                    std::span<const Sample> taps, float noise)
{
    check_size("samples", samples.size(),
               static_cast<std::size_t>(format.symbols()) *
                   d_codec.config().waveform()->symbol_length());
    const FlushDenormals flush;
    d_channel.start_knowing(samples, taps, noise);
    iterate(format.payload(), &format.header());
    return d_decoded.bytes;
}

void IterativeReceiver::iterate(const Section& section, const FrameHeader* header)
{
    const LinkSettings& settings = d_codec.config().settings();
    Detector& own = detector(section);
    const int refinements = d_channel.can_refit() ? settings.refinements : 0;
    const int passes = own.iterates() ? settings.iterations : refinements + 1;
    // An iterating detector gets two passes from each estimate.
    const int spacing = own.iterates() ? 2 : 1;
    own.start(section.symbols);
    d_decoded.start(section);
    std::array<float, 2> earlier_doubts{1e30F, 1e30F};
    for (int pass = 0; pass < passes; ++pass) {
        // RSMA's private data would pass for noise, which only a fit with the header tells apart.
        const bool refit = pass == 0
                               ? section.split && d_channel.can_refit()
                               : (pass - 1) % spacing == 0 && (pass - 1) / spacing < refinements;
        if (pass > 0) {
            own.feed_back(d_decoded.posterior);
        }
        if (refit) {
            predict_sent(section, header, section.end_symbol());
        }
        pass_over(section, own, pass == 0, refit);
        decode(section, own);
        if (d_decoded.complete()) {
            break;
        }
        if (pass == 0) {
            d_measured_on_pilots = measure(section.end_symbol());
        }
        // A frame that has stopped improving would only hold up the next.
        const float left = doubt(section);
        if (left > 0.97F * std::exchange(earlier_doubts[pass % 2], left)) {
            break;
        }
    }
}

void IterativeReceiver::pass_over(const Section& section, Detector& detector, bool first,
                                  bool refit)
{
    const auto& windows = d_channel.windows();
    for (std::size_t window = 0; window < windows.size(); ++window) {
        if (first) {
            d_channel.fit_pilots(window);
        }
        if (refit) {
            d_channel.refit(window, d_sent);
        }
        if (windows[window].first + windows[window].count > section.first_symbol) {
            const BeliefExchange exchange = [&](std::span<Sample> data,
                                                std::span<float> variances) {
                d_neighbours->agree(static_cast<int>(window), data, variances);
            };
            Reception reception = d_channel.reception(window, section.first_symbol);
            reception.exchange = d_neighbours != nullptr ? &exchange : nullptr;
            detector.detect(reception);
        }
    }
    for (int user = 0; user < count_of(d_sent) && first; ++user) {
        if (!d_channel.hears(user)) {
            d_decoded.give_up(section, user);
        }
    }
}

void IterativeReceiver::decode(const Section& section, const Detector& detector)
{
    for (int stream = 0; stream < section.streams(); ++stream) {
        switch (detector.turn_of(stream)) {
        case Detector::Turn::now:
            d_codec.decode_stream(section, stream, detector.llr(), d_decoded);
            break;
        case Detector::Turn::later:
            std::ranges::copy(section.bits_of(detector.llr(), stream),
                              section.bits_of(std::span(d_decoded.posterior), stream).begin());
            break;
        case Detector::Turn::never:
            d_decoded.converged[stream] = true;
        }
    }
}

// How much the decoder has yet to learn: 1 for a bit that it knows nothing of.
float IterativeReceiver::doubt(const Section& section) const
{
    float sum = 0;
    for (int stream = 0; stream < section.streams(); ++stream) {
        if (!d_decoded.converged[stream]) {
            for (const float llr : section.bits_of(std::span(d_decoded.posterior), stream)) {
                sum += std::max(1 - std::abs(llr) / 6, 0.0F);
            }
        }
    }
    return sum;
}

// The mean of the first `symbols` that were sent, given the header and the decoder's beliefs.
void IterativeReceiver::predict_sent(const Section& section, const FrameHeader* header, int symbols)
{
    const Waveform& waveform = *d_codec.config().waveform();
    const std::size_t n = waveform.size();
    d_sent_cells.resize(section.end_symbol() * n);
    const std::span cells(d_sent_cells);
    if (section.first_symbol > 0) {
        d_codec.map_header(*header, cells.first(section.first_symbol * n));
    }
    for (int transmitter = 0; transmitter < count_of(d_sent); ++transmitter) {
        ChannelTracker::Sent& sent = d_sent[transmitter];
        const float variance =
            d_codec.soft_map(section, transmitter, d_decoded.posterior,
                             detector(section).stream_gains(), section.window().of(cells, n));
        sent.uncertainty.assign(section.first_symbol, 0.0F);
        sent.uncertainty.resize(section.end_symbol(), variance);
        sent.samples.resize(static_cast<std::size_t>(symbols) * waveform.symbol_length());
        waveform.modulate(cells.first(symbols * n), sent.samples);
    }
}

} // namespace gr::ngma

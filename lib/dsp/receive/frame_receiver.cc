// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/frame_receiver.h"

#include "dsp/equalise/spectral_equalizer.h"
#include "dsp/frame/sounding.h"
#include "dsp/receive/known_channel.h"
#include "dsp/receive/neighbourhood.h"
#include "dsp/support/checks.h"
#include "dsp/support/flush_denormals.h"

#include <algorithm>
#include <utility>

namespace gr::ngma {
namespace {

// Taps that change faster than this leave SpectralEqualizer no still blocks.
constexpr int least_hold = 8;
// 30 dB. Beyond it, held taps are not close enough.
constexpr float most_rough_snr = 1000;
constexpr int hurried_passes = 3;

CheckRule rule_for(const Effort& effort)
{
    return effort.is_rough ? CheckRule::eight_bit : CheckRule::sum_product;
}

std::ptrdiff_t arrivals(const FrameFormat& format, const FrameReceiver::Payload& payload)
{
    return std::ranges::count(format.unpack(payload.body), true, &ReceivedPacket::ok);
}

// The better of two tries, with any packet that only the other saved.
FrameReceiver::Payload joined(const FrameFormat& format, FrameReceiver::Payload first,
                              FrameReceiver::Payload second)
{
    if (arrivals(format, second) > arrivals(format, first)) {
        std::swap(first, second);
    }
    first.body = format.mended(first.body, second.body);
    return first;
}

} // namespace

// Each bit in a cell takes about 3.5 dB under fading. This is some 10 dB above what the first
// needs.
float enough_snr_for(const LinkConfig& config, const FrameFormat& format)
{
    const Section& payload = format.payload();
    const double cells = 1.0 * payload.symbols * count_of(config.pilot_layout()->data_cells());
    return static_cast<float>(from_db(11 + 3.5 * 8 * payload.total_bytes() / std::max(cells, 1.0)));
}

FrameReceiver::FrameReceiver(const LinkConfig& config, const LinkSettings& estimator)
    : d_codec(config),
      d_channel(estimator, config.access().layouts(), config.antennas(), has_lean_frames(config)),
      d_decoder(config.settings().ldpc_iterations, link_id(config)),
      d_lean_header(header_section(config), header_bytes(config), LinkSettings().ldpc_iterations,
                    link_id(config))
{
}

Detector& FrameReceiver::detector(const Section& section)
{
    // Headers can ask for any number of different signals.
    constexpr std::size_t most_kept = 8;
    if (!d_detectors.contains(section.signal)) {
        if (d_detectors.size() == most_kept) {
            d_detectors.clear();
        }
        d_detectors.emplace(section.signal, section.signal->detector());
    }
    return *d_detectors[section.signal];
}

Loop::Job FrameReceiver::job_for(ChannelSource& channel, const Section& section)
{
    const LinkSettings& settings = d_codec.config().settings();
    return {channel,
            detector(section),
            d_decoder,
            section.window(),
            settings.iterations,
            settings.refinements,
            section.signal.get()};
}

Loop::Job FrameReceiver::start(ChannelSource& channel, const Section& section,
                               const FrameHeader* header)
{
    d_decoder.start(section, header != nullptr && header->is_lean
                                 ? d_codec.lean_header_bits(*header)
                                 : std::span<const std::uint8_t>());
    return job_for(channel, section);
}

void FrameReceiver::add_header(Loop::Job& job, const FrameFormat& format)
{
    job.map_lead = [this, &format](int transmitter, std::span<Sample> cells) {
        d_codec.map_header(format.header(), transmitter, cells);
    };
}

void FrameReceiver::check_length(const FrameFormat& format, std::span<const Sample> samples) const
{
    check_size("samples", samples.size(),
               static_cast<std::size_t>(format.symbols()) * d_codec.config().antennas() *
                   d_codec.config().waveform()->symbol_length());
}

bool FrameReceiver::can_try_quickly(const Section& section)
{
    const LinkConfig& config = d_codec.config();
    const Estimator& estimator = d_channel.estimator(0);
    return estimator.longest_hold() >= least_hold && !estimator.layout().data_reaches_echoes() &&
           detector(section).takes_held_taps() &&
           SpectralEqualizer::suits(*config.waveform(), config.antennas(),
                                    config.access().transmitters());
}

std::optional<FrameFormat> FrameReceiver::receive_header(std::span<const Sample> samples)
{
    // 15 dB, which is 12 dB more than a header needs.
    constexpr float enough_snr = 32;
    if (can_try_quickly(header_section(d_codec.config()))) {
        if (auto format = try_header(samples, {enough_snr, true})) {
            return format;
        }
    }
    return try_header(samples, {enough_snr});
}

void FrameReceiver::fit_header_exactly()
{
    if (d_channel.antennas()[0].fit(0, 0).is_rough()) {
        d_channel.be_exact();
        d_channel.fit_pilots(0);
    }
}

std::optional<FrameFormat> FrameReceiver::try_header(std::span<const Sample> samples,
                                                     const Effort& effort)
{
    const Section section = header_section(d_codec.config());
    d_channel.start(samples, section.symbols, effort);
    d_decoder.set_rule(rule_for(effort));
    if (has_lean_frames(d_codec.config())) {
        d_loop.run({d_channel, detector(section), d_lean_header, section.window(), 1});
        return FrameFormat::parse(d_codec.config(), d_lean_header.bytes());
    }
    d_loop.run(start(d_channel, section));
    return FrameFormat::parse(d_codec.config(), d_decoder.bytes());
}

FrameReceiver::Payload FrameReceiver::receive(const FrameFormat& format, const Reading& reading,
                                              const Try& how)
{
    const Samples& samples = reading.samples;
    check_length(format, samples);
    const FlushDenormals flush;
    d_channel.start(samples, format.payload().end_symbol(), how.effort);
    d_decoder.set_rule(rule_for(how.effort));
    if (!reading.damage.empty()) {
        check_size("damage", reading.damage.size(), format.symbols());
        d_channel.expect_damage(reading.damage);
    }
    std::vector<Measurement> measured_on_pilots;
    Loop::Job job = start(d_channel, format.payload(), &format.header());
    add_header(job, format);
    job.after_first_pass = [&] { measured_on_pilots = measure(reading.cfo_hz); };
    job.iterations = std::min(job.iterations, how.most_passes);
    if (how.neighbours != nullptr) {
        job.agree = std::bind_front(&Neighbourhood::agree, how.neighbours);
    }
    d_passes = d_loop.run(job);

    const Samples port_channel = measure_ports(d_codec.config(), format, samples);

    // Wrong data would pass for noise, so where nothing decoded the pilots alone are the measure.
    if (!d_decoder.has_any_converged()) {
        return {d_decoder.bytes(), measured_on_pilots, port_channel};
    }
    // The pilot's guard has few cells, and under Doppler data leaks into them, so the noise is
    // measured on the decoded data too. One window is enough for that.
    if (const int symbols = d_channel.symbols_for_noise(); symbols > 0 && d_channel.can_refit()) {
        d_channel.measure_noise(d_loop.predict_sent(job, symbols));
    }
    return {d_decoder.bytes(), measure(reading.cfo_hz), port_channel};
}

FrameReceiver::Payload FrameReceiver::receive_at_pace(const FrameFormat& format,
                                                      const Reading& reading, Pace pace)
{
    const Effort rough{enough_snr_for(d_codec.config(), format), true};
    const bool has_quick_try =
        rough.enough_snr <= most_rough_snr && can_try_quickly(format.payload());
    if (pace == Pace::hurried) {
        return receive(format, reading, {has_quick_try ? rough : Effort(), hurried_passes});
    }
    const bool starts_rough = has_quick_try && pace == Pace::quick;
    Payload first = receive(format, reading, {starts_rough ? rough : Effort()});
    if (!has_quick_try || is_whole(format, first)) {
        return first;
    }
    Payload second = receive(format, reading, {starts_rough ? Effort() : rough});
    const Payload& exact = starts_rough ? second : first;
    const Payload& quick = starts_rough ? first : second;
    return arrivals(format, quick) > arrivals(format, exact) ? quick : exact;
}

bool FrameReceiver::is_whole(const FrameFormat& format, const Payload& payload) const
{
    return d_decoder.has_all_converged() &&
           std::ranges::all_of(format.unpack(payload.body), &ReceivedPacket::ok);
}

FrameReceiver::Payload FrameReceiver::receive_payload(const FrameFormat& format,
                                                      std::span<const Reading> readings, Pace pace)
{
    Payload best = receive_at_pace(format, readings[0], pace);
    for (std::size_t next = 1; next < readings.size() && format.may_lack_packets(best.body);
         ++next) {
        Payload other = receive_at_pace(format, readings[next], pace);
        other.reading = next;
        best = joined(format, std::move(best), std::move(other));
    }
    return best;
}

FrameReceiver::Payload FrameReceiver::receive_payload(const FrameFormat& format,
                                                      std::span<const Reading> readings,
                                                      Neighbourhood& neighbours)
{
    neighbours.begin_frame(format.header());
    Payload together = receive(format, readings[0], {.neighbours = &neighbours});
    const bool had_beliefs = neighbours.end_frame();
    if ((!had_beliefs && readings.size() == 1) || is_whole(format, together)) {
        return together;
    }
    return joined(format, std::move(together), receive_payload(format, readings));
}

FrameReceiver::Payload FrameReceiver::add_to_block(const FrameFormat& format,
                                                   const Reading& reading, SoftBits& soft)
{
    d_decoder.soft_bits() = std::exchange(soft, {});
    Payload payload;
    try {
        payload = receive(format, reading, {});
    } catch (...) {
        d_decoder.soft_bits() = {};
        throw;
    }
    if (format.may_lack_packets(payload.body)) {
        d_decoder.keep_llr();
    }
    soft = std::exchange(d_decoder.soft_bits(), {});
    return payload;
}

FrameReceiver::Payload FrameReceiver::receive_block(const FrameFormat& format,
                                                    std::span<const Reading> readings,
                                                    SoftBits& soft)
{
    // Two readings hold the same noise, so their soft bits must not be added up.
    const SoftBits earlier = readings.size() > 1 ? soft : SoftBits();
    Payload best = add_to_block(format, readings[0], soft);
    for (std::size_t next = 1; next < readings.size() && format.may_lack_packets(best.body);
         ++next) {
        SoftBits own = earlier;
        best = joined(format, std::move(best), add_to_block(format, readings[next], own));
    }
    return best;
}

FrameReceiver::Payload FrameReceiver::examine(const FrameFormat& format,
                                              std::span<const Reading> readings,
                                              Examination& examination)
{
    // The packets must be those that anyone else would get, whichever try saved them. All else
    // comes from an exact try, since a quick one leaves only a rough fit.
    const Payload usual = receive_payload(format, readings);
    Payload payload = receive(format, readings[usual.reading], {});
    payload.body = usual.body;
    payload.reading = usual.reading;

    const FlushDenormals flush;
    Loop::Job job = job_for(d_channel, format.payload());
    add_header(job, format);
    const int symbols = format.payload().end_symbol();
    const auto sent = d_loop.predict_sent(job, symbols);
    const bool refits = d_decoder.has_any_converged() && d_channel.can_refit();
    for (std::size_t window = 0; window < d_channel.windows().size() && refits; ++window) {
        d_channel.refit(window, sent);
    }
    examination.passes = d_passes;
    examination.llr.assign(job.detector.llr().begin(), job.detector.llr().end());
    examination.look_at(d_channel, sent, symbols);
    return payload;
}

// The SNR is the mean of the antennas'.
std::vector<Measurement> FrameReceiver::measure(double removed_cfo_hz)
{
    const auto windows = d_channel.windows();
    const double fits =
        (windows.back().first + windows.back().count) * count_of(d_channel.antennas());
    std::vector<Measurement> measured;
    for (int transmitter = 0; transmitter < d_codec.config().access().transmitters();
         ++transmitter) {
        const Estimator& estimator = d_channel.estimator(transmitter);
        double snr = 1e-20;
        double moment = 0;
        for (const AntennaTracker& antenna : d_channel.antennas()) {
            for (std::size_t window = 0; window < windows.size(); ++window) {
                const ChannelFit& fit = antenna.fit(transmitter, window);
                const double own = fit.power() * fit.symbols / std::max(antenna.noise(0), 1e-20F);
                snr += own;
                moment += own * estimator.mean_doppler(fit);
            }
        }
        measured.push_back(
            {to_db(snr / fits), removed_cfo_hz + moment / snr * d_codec.config().symbol_rate()});
    }
    return measured;
}

Bytes FrameReceiver::receive_with_known_channel(const FrameFormat& format,
                                                std::span<const Sample> samples,
                                                std::span<const Sample> taps, float noise)
{
    check_length(format, samples);
    const LinkConfig& config = d_codec.config();
    if (format.sounded_ports() > 0) {
        refuse("the frame ends in a sounding; for a known channel, sounding_interval must be 0");
    }
    const std::vector variances(format.symbols() * config.antennas(),
                                checked("noise", noise, 0.0F, 1e30F));
    KnownChannel channel(detector(format.payload()).shape(), config.antennas(),
                         config.access().layouts());
    channel.start(samples, taps, config.settings().channel_taps, variances);
    d_decoder.set_rule(CheckRule::sum_product);
    d_loop.run(start(channel, format.payload(), &format.header()));
    return d_decoder.bytes();
}

} // namespace gr::ngma

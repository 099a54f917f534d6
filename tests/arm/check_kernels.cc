// SPDX-License-Identifier: GPL-3.0-or-later
// Sends packets over several links on each instruction set, and compares with plain C++.
// scripts/check-arm runs it under an emulator, where there is no Python.
#include "dsp/channel/channel.h"
#include "dsp/frame/burst_shaper.h"
#include "dsp/support/instruction_set.h"
#include "dsp/sync/synchronizer.h"

#include <iostream>

namespace {

using namespace gr::ngma;

struct Outcome {
    Samples samples; // What arrived, and then the synchronised frame.
    int packets_ok = 0;
};

Samples burst_of(const LinkConfig& config, const std::vector<Packet>& packets)
{
    const auto format = FrameFormat::for_packets(config, packets, std::vector(packets.size(), 0));
    FrameCodec codec(config);
    Bits bits;
    Samples cells;
    codec.encode(format.payload(), format.pack(packets), bits);
    codec.map_frame(format, bits, cells);
    Samples symbols(std::size_t{1} * format.symbols() * config.waveform()->symbol_length());
    config.waveform()->modulate(cells, symbols);
    Samples burst;
    BurstShaper(config).shape(symbols, burst);
    return burst;
}

Outcome run(const LinkConfig& config, FrameReceiver::Pace pace)
{
    Bytes data(100);
    std::iota(data.begin(), data.end(), 7);
    const std::vector packets(config.users() / config.transmitters(), Packet{data});
    ChannelSettings settings;
    settings.model = "eva";
    settings.doppler_hz = 1111;
    settings.samples_per_symbol = config.settings().samples_per_symbol;
    settings.signal_power = config.signal_power();
    settings.snr_db = 30;
    settings.cfo_hz = 10e3;
    settings.clock_ppm = 20;
    const Samples burst = burst_of(config, packets);
    Outcome outcome;
    Channel(settings).process(std::array{std::span(burst)}, std::span(&outcome.samples, 1));

    Synchronizer synchronizer(config, 1e-6);
    synchronizer.push(std::array{std::span<const Sample>(outcome.samples)});
    if (const auto frame = synchronizer.next(true)) {
        FrameReceiver receiver(config);
        const auto payload = receiver.receive_payload(frame->format, frame->readings, pace);
        for (const ReceivedPacket& packet : frame->format.unpack(payload.body)) {
            outcome.packets_ok += packet.data == data ? 1 : 0;
        }
        std::ranges::copy(frame->samples, std::back_inserter(outcome.samples));
    }
    return outcome;
}

bool agrees(const LinkSettings& settings, FrameReceiver::Pace pace)
{
    const LinkConfig config(settings);
    const auto names = instruction_sets();
    use_instruction_set(names.back());
    const Outcome plain = run(config, pace);
    bool all_agree = true;
    for (const std::string& name : names) {
        use_instruction_set(name);
        Outcome own = run(config, pace);
        own.samples.resize(plain.samples.size());
        std::ranges::transform(own.samples, plain.samples, own.samples.begin(), std::minus());
        const double error = std::sqrt(mean_power(own.samples) / mean_power(plain.samples));
        std::cout << settings.access << ' ' << settings.waveform << ' ' << settings.receiver
                  << " on " << instruction_set() << ": " << own.packets_ok
                  << " packets, difference " << error << '\n';
        all_agree =
            all_agree && error < 3e-3 && own.packets_ok == config.users() / config.transmitters();
    }
    return all_agree;
}

} // namespace

int main()
{
    std::vector<LinkSettings> links(6);
    links[1].modulation = "64qam";
    links[2].waveform = "ofdm";
    links[3].access = links[4].access = "scma";
    links[4].receiver = "cross-domain";
    links[5].access = "scma-uplink";
    bool all_agree = instruction_sets().size() > 1;
    for (const LinkSettings& link : links) {
        // The hurried pace has no exact try to hide a fault of the quick one.
        for (const auto pace : {FrameReceiver::Pace::hurried, FrameReceiver::Pace::thorough}) {
            all_agree = agrees(link, pace) && all_agree;
        }
    }
    return all_agree ? 0 : 1;
}

// SPDX-License-Identifier: GPL-3.0-or-later
#include "dsp/receive/block_receiver.h"

#include "dsp/access/access.h"
#include "dsp/support/checks.h"

namespace gr::ngma {

BlockReceiver::BlockReceiver(std::unique_ptr<Detector> detector, int iterations,
                             std::vector<Coding> codings, int antennas, PilotLayouts pilots)
    : d_detector(std::move(detector)),
      d_iterations(checked("iterations", iterations, 1, max_receiver_iterations)),
      d_decoder(std::move(codings), shape()),
      d_known(shape(), antennas, std::move(pilots))
{
}

BlockReceiver::BlockReceiver(const LinkConfig& config, std::vector<Coding> codings)
    : BlockReceiver(config.access().chosen_signal()->detector(), config.settings().iterations,
                    std::move(codings), config.antennas(), config.access().layouts())
{
    estimate_as(config);
}

void BlockReceiver::estimate_as(const LinkConfig& config)
{
    d_signal = config.access().chosen_signal();
    d_tracker =
        std::make_unique<ChannelTracker>(config.settings(), config.access().layouts(), antennas());
    d_refinements = config.settings().refinements;
}

int BlockReceiver::receive(std::span<const Sample> samples, std::span<const Sample> taps, int width,
                           std::span<const float> noise)
{
    d_known.start(samples, taps, width, noise);
    return run(d_known, d_known.symbols());
}

int BlockReceiver::receive(std::span<const Sample> samples)
{
    const auto symbols = whole_units(
        "samples", samples.size(), std::size_t{1} * antennas() * shape().waveform->symbol_length());
    tracker().start(samples, static_cast<int>(symbols));
    return run(*d_tracker, static_cast<int>(symbols));
}

int BlockReceiver::run(ChannelSource& channel, int symbols)
{
    d_decoder.start(symbols);
    return d_loop.run({channel,
                       *d_detector,
                       d_decoder,
                       {0, symbols},
                       d_iterations,
                       d_refinements,
                       d_signal.get()});
}

} // namespace gr::ngma

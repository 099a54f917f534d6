# SPDX-License-Identifier: GPL-3.0-or-later
"""Carry a network interface's IP packets over a two-way link."""

import argparse
import math
import threading
import time
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Any

from gnuradio import blocks, gr

from .. import LinkConfig, station
from ..radios import _zeromq
from ..radios._opening import RADIOS, is_radio, open_radio
from ..radios._radio import Use, may_be_one_radio
from ..radios._tun import Tun, flow_of
from ._arguments import add_seed, number
from ._channel_options import (
    add_channel_options,
    given_channel_flags,
    make_channels,
    warn_beyond_the_link,
)
from ._link_options import RECEIVING, SENDING, add_link_options
from ._radio_options import (
    add_lead_in,
    add_radio_options,
    lead_in_of,
    refuse_radio_options,
    tuning_of,
)
from ._running import POLL_S, Run
from ._sources import room_for
from ._terminal import Report, note
from ._two_way_options import add_two_way_options, two_way_link

# The receiver's own, in place of the flags without rx.
RECEIVERS_OWN = "frequency", "gain", "antenna"
# A station without a peer calls this often. At its end it waits so long for the last answers.
CALL_EVERY_S, LINGER_S = 1.0, 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--interface",
        default="ngma0",
        metavar="NAME",
        help="the TUN device whose packets are carried; it must exist already "
        "(default: %(default)s)",
    )
    parser.add_argument(
        "--to",
        required=True,
        metavar="DEST",
        help=f"the radio that sends: {RADIOS}. With zmq:[HOST:]PORT, "
        "the samples pass the emulator and are offered at that port. "
        "Without a host, only this computer can connect",
    )
    parser.add_argument(
        "--from",
        dest="source",
        metavar="SOURCE",
        help="the radio that receives, or the other station's zmq:[HOST:]PORT "
        "(default: the radio of --to)",
    )
    parser.add_argument("--duration", type=number(0, 1e9), metavar="S", help="stop after this long")
    add_seed(parser)
    add_two_way_options(parser)
    radio = add_radio_options(parser)
    radio.add_argument(
        "--rx-frequency",
        type=number(0, 1e12),
        metavar="HZ",
        help="the carrier to listen on, which is the other station's --frequency",
    )
    radio.add_argument(
        "--rx-gain",
        type=number(-200, 200),
        metavar="DB",
        help="the receive gain (default: the radio's lowest)",
    )
    radio.add_argument(
        "--rx-antenna",
        metavar="NAME",
        help="the connector to receive on (default: the radio's own choice)",
    )
    add_lead_in(radio)
    # A radio's flag has that name, and serves both.
    add_channel_options(parser, without="clock_ppm")
    add_link_options(parser, SENDING, RECEIVING)
    parser.epilog = "Nothing is encrypted: whoever hears the signal can read and send packets."


def _over_zeromq(
    arguments: argparse.Namespace,
    config: LinkConfig,
    options: dict[str, Any],
    flowgraph: gr.top_block,
) -> station:
    if not (arguments.source or "").startswith(_zeromq.SCHEME):
        raise ValueError(
            f"--from is {arguments.source or 'missing'}; it must be the peer's zmq:PORT"
        )
    if _zeromq.endpoint_of("--from", arguments.source) == _zeromq.endpoint_of("--to", arguments.to):
        raise ValueError(f"--from and --to are both {arguments.to}; each station needs its own")
    refuse_radio_options(
        arguments, "lead_in", *(f"rx_{own}" for own in RECEIVERS_OWN), allowed=["ppm"]
    )
    arguments.clock_ppm = arguments.ppm or 0.0
    (channel,) = make_channels(arguments, config)
    warn_beyond_the_link(arguments, config)
    end, antennas = station(config, "real-time", **options), config.antennas
    sink = _zeromq.open_stream("--to", arguments.to, antennas, transmit=True)
    source = _zeromq.open_stream("--from", arguments.source, antennas, transmit=False)
    source.set_min_output_buffer(0, 1 << 16)
    flowgraph.connect(end, channel)
    if antennas == 1:
        flowgraph.connect(channel, sink)
        flowgraph.connect(source, end)
        return end
    joined, parted = (
        kind(gr.sizeof_gr_complex, antennas)
        for kind in (blocks.streams_to_vector, blocks.vector_to_streams)
    )
    flowgraph.connect(joined, sink)
    flowgraph.connect(source, parted)
    for antenna in range(antennas):
        flowgraph.connect((channel, antenna), (joined, antenna))
        flowgraph.connect((parted, antenna), (end, antenna))
    return end


def _over_radios(
    arguments: argparse.Namespace,
    config: LinkConfig,
    options: dict[str, Any],
    flowgraph: gr.top_block,
) -> station:
    source = arguments.source or arguments.to
    if not (is_radio(arguments.to) and is_radio(source)):
        raise ValueError(
            f"--to is {arguments.to} and --from {source}; both must be zmq:PORT, or {RADIOS}"
        )
    if flags := given_channel_flags(arguments):
        raise ValueError(f"{flags[0]} is given; the emulator is for zmq:PORT, not for a radio")
    if arguments.rx_frequency is None:
        raise ValueError("--rx-frequency is missing; it must be the peer's --frequency")
    width_hz = config.symbol_rate * (1 + config.settings["rolloff"])
    if (
        arguments.frequency is not None
        and abs(arguments.frequency - arguments.rx_frequency) < width_hz
    ):
        raise ValueError(
            f"--frequency and --rx-frequency must be at least the link's {width_hz:g} Hz apart"
        )
    is_one = may_be_one_radio(arguments.to, source)
    tuning = tuning_of(arguments)
    use = Use(True, is_urgent=True, opposite_channels=config.antennas * is_one)
    sender, sending = open_radio(arguments.to, tuning, config, use, note)
    rate = sending.sample_rate / tuning.clock_ratio if is_one else None
    use = Use(False, config.antennas, is_urgent=True, opposite_channels=is_one, opposite_rate=rate)
    tuning = replace(tuning, **{name: getattr(arguments, f"rx_{name}") for name in RECEIVERS_OWN})
    hearer, hearing = open_radio(source, tuning, config, use, note)
    end = station(
        sending,
        "bursts" if sender.now_s else "continuous",
        lead_in_s=lead_in_of(arguments),
        heard_rate=hearing.sample_rate,
        **options,
    )
    flowgraph.radios = sender, hearer  # A Python block must be kept while it runs.
    flowgraph.connect(end, sender.block)
    for spare in range(1, 1 + sender.spare_channels):
        zeros = blocks.null_source(gr.sizeof_gr_complex)
        # A burst reaches the radio in one piece only if as many zeros are at hand.
        zeros.set_min_output_buffer(0, 1 << 21)
        flowgraph.connect(zeros, (sender.block, spare))
    for antenna in range(config.antennas):
        hearer.block.set_min_output_buffer(antenna, room_for(hearing))
        flowgraph.connect((hearer.block, antenna), (end, antenna))
    return end


def _whom_it_hears(end: station) -> str:
    core = end._core
    if core._protocol.has_peer:
        return f"The peer is heard, at {end.snr_db() or 0:.1f} dB"
    counts = core._synchronizer.counts()
    # Other signals match the preamble now and then.
    if counts.preambles > counts.frames + 2:
        return (
            "No peer answers, but frames are heard that are too weak or of other settings; "
            "give both ends the same --link"
        )
    if counts.frames:
        return "Frames are heard, but no peer answers; check that it hears this station"
    return "No peer is heard; check that it runs, and both ends' addresses, frequencies and gains"


def _carry(device: Tun, end: station, stopping: threading.Event) -> None:
    call_at_s = 0.0
    while not stopping.is_set():
        if packet := device.read(POLL_S):
            end._core._offer(packet, flow_of(packet))
        if time.monotonic() >= call_at_s:
            call_at_s = time.monotonic() + CALL_EVERY_S
            end._core._call()


def run(arguments: argparse.Namespace) -> Report:
    if arguments.packet_bytes:
        raise ValueError("--packet-bytes is given; the interface's MTU sets the packets' size")
    config, options = two_way_link(arguments)
    ending, flowgraph = threading.Event(), gr.top_block()
    with ExitStack() as stack:
        device = Tun(arguments.interface)
        stack.callback(device.close)
        options["deliver"] = lambda delivery: device.write(delivery.data)
        wire = _over_zeromq if arguments.to.startswith(_zeromq.SCHEME) else _over_radios
        end = wire(arguments, config, options, flowgraph)
        core = end._core

        def status() -> str:
            counts = end.counts()
            return (
                f"{counts.confirmed} packets sent, {counts.delivered} received, "
                f"{counts.unconfirmed} given up, {counts.retransmissions} retransmissions. "
                f"{_whom_it_hears(end)}"
            )

        with Run(flowgraph, status, threading.Event()) as running:
            note(f"{arguments.interface} is on the link. Nothing is encrypted. Ctrl-C stops it")
            duration_s = math.inf if arguments.duration is None else arguments.duration
            if not duration_s:
                ending.set()  # It only tries the set-up, and takes no packet.
            task = running.feed([], lambda: _carry(device, end, ending))
            end_s = time.monotonic() + duration_s
            try:
                running.wait(lambda: task.done() or running.interrupted or time.monotonic() > end_s)
            finally:
                ending.set()
            end_s = time.monotonic() + LINGER_S * core._protocol.has_peer
            while not core.is_idle and time.monotonic() < end_s:
                time.sleep(POLL_S)

    counts = end.counts()
    unanswered = counts.accepted - counts.confirmed - counts.unconfirmed + core._backlog.waiting
    fields = asdict(counts) | {
        "unanswered": unanswered,
        "dropped": core._backlog.dropped,
        "refused": device.refused,
        "snr_db": end.snr_db(),
        "elapsed_s": running.elapsed_s,
    }
    text = f"{status()}." + f" {unanswered} packets were left unanswered." * bool(unanswered)
    was_alone = not counts.sessions and duration_s > 0
    return Report(
        fields, text, bool(counts.unconfirmed or counts.missing or unanswered or was_alone)
    )

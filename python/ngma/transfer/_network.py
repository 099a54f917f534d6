# SPDX-License-Identifier: GPL-3.0-or-later
"""Carries a network interface's IP packets over a two-way link."""

import math
import threading
import time
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from typing import Any

from gnuradio import blocks, gr

from .._settings import Options, option
from ..blocks._station import station
from ..channel._described import warn_beyond_the_link
from ..link._config import LinkConfig
from ..radios import _zeromq
from ..radios._opening import NEEDS_A_RADIO, RADIOS, is_radio, open_radio
from ..radios._radio import Tuning, Use, may_be_one_radio
from ..radios._tun import Tun, flow_of
from ..support._report import LOG, Report
from ._emulated import channel_blocks
from ._running import POLL_S, Running
from ._schedule import Settling
from ._sources import room_for

# A station without a peer calls this often. At its end it waits so long for the last answers.
CALL_EVERY_S, LINGER_S = 1.0, 1.0


@dataclass(frozen=True)
class ReceiverTuning(Options):
    rx_frequency: float | None = option(
        "HZ", "the carrier to listen on, which is the other station's --frequency", (0, 1e12)
    )
    rx_gain: float | None = option(
        "DB", "the receive gain (default: the radio's lowest)", (-200, 200)
    )
    rx_antenna: str | None = option(
        "NAME", "the connector to receive on (default: the radio's own choice)"
    )


@dataclass(frozen=True)
class Way:
    """How a station reaches its peer: by radios, or through the emulator and ZeroMQ."""

    to: str
    source: str | None
    tuning: Tuning
    receiver: ReceiverTuning
    settling: Settling
    channel: dict[str, Any]


def _over_zeromq(
    way: Way, config: LinkConfig, options: dict[str, Any], flowgraph: gr.top_block
) -> station:
    if not (way.source and way.source.startswith(_zeromq.SCHEME)):
        raise ValueError(f"--from is {way.source or 'missing'}; it must be the peer's zmq:PORT")
    if _zeromq.endpoint_of("--from", way.source) == _zeromq.endpoint_of("--to", way.to):
        raise ValueError(f"--from and --to are both {way.to}; each station needs its own")
    for own in (way.tuning, way.receiver, way.settling):
        own.refuse(NEEDS_A_RADIO, but=["ppm"])
    (channel,) = channel_blocks(config, way.channel | {"clock_ppm": way.tuning.ppm or 0.0})
    warn_beyond_the_link(way.channel, config)
    end, antennas = station(config, "real-time", **options), config.antennas
    sink = _zeromq.open_stream("--to", way.to, antennas, transmit=True)
    source = _zeromq.open_stream("--from", way.source, antennas, transmit=False)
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
    way: Way, config: LinkConfig, options: dict[str, Any], flowgraph: gr.top_block
) -> station:
    source = way.source or way.to
    if not (is_radio(way.to) and is_radio(source)):
        raise ValueError(
            f"--to is {way.to} and --from {source}; both must be zmq:PORT, or {RADIOS}"
        )
    tuning, heard_hz = way.tuning, way.receiver.rx_frequency
    if heard_hz is None:
        raise ValueError("--rx-frequency is missing; it must be the peer's --frequency")
    width_hz = config.symbol_rate * (1 + config.settings["rolloff"])
    if tuning.frequency is not None and abs(tuning.frequency - heard_hz) < width_hz:
        raise ValueError(
            f"--frequency and --rx-frequency must be at least the link's {width_hz:g} Hz apart"
        )
    is_one = may_be_one_radio(way.to, source)
    use = Use(True, is_urgent=True, opposite_channels=config.antennas * is_one)
    sender, sending = open_radio(way.to, tuning, config, use)
    rate = sending.sample_rate / tuning.clock_ratio if is_one else None
    use = Use(False, config.antennas, is_urgent=True, opposite_channels=is_one, opposite_rate=rate)
    tuning = replace(
        tuning, frequency=heard_hz, gain=way.receiver.rx_gain, antenna=way.receiver.rx_antenna
    )
    hearer, hearing = open_radio(source, tuning, config, use)
    end = station(
        sending,
        "bursts" if sender.now_s else "continuous",
        lead_in_s=way.settling.lead_in_s,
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


def run_network(
    interface: str, way: Way, config: LinkConfig, options: dict[str, Any], duration_s: float | None
) -> Report:
    """`options` are the station's. Without a duration, it runs until it is interrupted."""
    ending, flowgraph = threading.Event(), gr.top_block()
    with ExitStack() as stack:
        device = Tun(interface)
        stack.callback(device.close)
        options["deliver"] = lambda delivery: device.write(delivery.data)
        wire = _over_zeromq if way.to.startswith(_zeromq.SCHEME) else _over_radios
        end = wire(way, config, options, flowgraph)
        core = end._core

        def status() -> str:
            counts = end.counts()
            return (
                f"{counts.confirmed} packets sent, {counts.delivered} received, "
                f"{counts.unconfirmed} given up, {counts.retransmissions} retransmissions. "
                f"{_whom_it_hears(end)}"
            )

        with Running(flowgraph, status, threading.Event()) as running:
            LOG.info(f"{interface} is on the link. Nothing is encrypted. Ctrl-C stops it")
            duration_s = math.inf if duration_s is None else duration_s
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole transmitters and receivers, in flowgraphs."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr
from numpy.typing import NDArray

from .._link_config import LinkConfig
from .._native import Channel, Modem
from .._uplink_users import user_settings
from ..blocks._links import receiver, transmitter
from ._flowgraphs import noise, replay
from ._timing import Work, measure

PACKET_BYTES = 100
# Each link's settings, an SNR 3 dB above that of 10% loss, and the symbols that take a while.
LINKS: dict[str, tuple[dict[str, Any], float, float]] = {
    "single": ({}, 6.7, 2e6),
    "scma": ({"access": "scma"}, 10.9, 1e6),
    "scma-uplink": ({"access": "scma-uplink"}, 10.6, 5e5),
    "rsma": ({"access": "rsma"}, 20.0, 1e6),
    "gfdm-scma": ({"access": "scma", "waveform": "gfdm"}, 11.5, 1e6),
}


def _bursts(config: LinkConfig, frames: int, rng: np.random.Generator) -> NDArray[np.complex64]:
    modem, users = Modem(config), config.users // config.transmitters
    return np.concatenate(
        [modem.transmit([rng.bytes(PACKET_BYTES) for _ in range(users)]) for _ in range(frames)]
    )


@cache
def _traffic(link: str) -> tuple[NDArray[np.complex64], int]:
    """Back-to-back frames after EVA at 1111 Hz, and their number."""
    settings, snr_db, symbols = LINKS[link]
    config, rng = LinkConfig(**settings), np.random.default_rng(0)
    frames = round(2 * symbols / len(_bursts(config, 1, rng)))
    channel: dict[str, Any] = {"model": "eva", "doppler_hz": 1111}
    if config.transmitters == 1:
        faded = Channel(config=config, **channel).process(_bursts(config, frames, rng))
    else:
        arrivals = [
            gain
            * Channel(config=config, **own).process(_bursts(config.replace(user=user), frames, rng))
            for user, (gain, own) in enumerate(user_settings(config, channel))
        ]
        faded = np.sum(arrivals, axis=0)
    return Channel(config=config, snr_db=snr_db, cfo_hz=10e3, clock_ppm=20).process(faded), frames


def reception(link: str, **changes: Any) -> Work:
    """Counts the symbols of the packets that arrive."""
    config, (samples, frames) = LinkConfig(**LINKS[link][0], **changes), _traffic(link)
    sink = receiver(config)
    run = replay(blocks.vector_source_c(samples, True), len(samples), sink)

    def work() -> float:
        before = sum(sink.packets_ok())
        symbols = run() * config.symbol_rate / config.sample_rate
        return float(symbols * (sum(sink.packets_ok()) - before) / (frames * config.users))

    return work


def _ofdm_transmitter(packets: int) -> tuple[Any, ...]:
    data = np.random.default_rng(0).bytes(packets * PACKET_BYTES)
    return (
        blocks.vector_source_b(list(data)),
        blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, "packet_length"),
        digital.ofdm_tx(bps_payload=2),
    )


def ofdm_reception() -> Work:
    """GNU Radio's receiver gets no fading, since on EVA it would lose most packets."""
    packets, flowgraph, sent = 150, gr.top_block(), blocks.vector_sink_c()
    flowgraph.connect(*_ofdm_transmitter(packets), sent)
    flowgraph.run()
    samples = np.pad(np.array(sent.data(), np.complex64), 1000)
    samples += 0.01 * np.std(samples) * noise(len(samples))

    def work() -> float:
        # It does not start cleanly a second time.
        arrived = blocks.vector_sink_b()
        replay(
            blocks.vector_source_c(samples, True),
            len(samples),
            digital.ofdm_rx(bps_payload=2),
            arrived,
        )()
        return len(samples) * len(arrived.data()) / (packets * PACKET_BYTES)

    return work


def transmission() -> tuple[Work, Work]:
    config, packet = LinkConfig(), np.random.default_rng(0).bytes(PACKET_BYTES)

    def ours() -> float:
        flowgraph, source, sink = gr.top_block(), transmitter(config), blocks.null_sink(8)
        flowgraph.connect(source, sink)
        flowgraph.start()
        for _ in range(2000):
            source.send(packet)
        source.close()
        flowgraph.wait()
        return float(sink.nitems_read(0) * config.symbol_rate / config.sample_rate)

    def theirs() -> float:
        flowgraph, sink = gr.top_block(), blocks.null_sink(8)
        flowgraph.connect(*_ofdm_transmitter(2000), sink)
        flowgraph.run()
        return float(sink.nitems_read(0))

    return ours, theirs


def sustained_rates(repeats: int) -> dict[str, float]:
    """The highest sample rate that each link's receiver keeps up with, on all cores."""
    oversampling = LinkConfig().settings["samples_per_symbol"]
    return {link: oversampling * measure(repeats, reception(link))[0].wall for link in LINKS}


def thread_gain(repeats: int) -> tuple[float, float]:
    """How much faster the uplink's receiver is on two threads than on one, and how much faster two
    receivers are that share nothing. Two hyperthreads of one core give far less than 2."""
    one, other, both = (reception("scma-uplink", threads=count) for count in (1, 1, 2))

    def side_by_side() -> float:
        with ThreadPoolExecutor() as threads:
            return sum(done.result() for done in [threads.submit(one), threads.submit(other)])

    alone, threaded, apart = measure(repeats, one, both, side_by_side)
    return threaded.wall / alone.wall, apart.wall / alone.wall


def latency(frames: int = 300) -> tuple[float, float]:
    """Seconds from a lone burst's last sample to its packet: the median and 99th percentile."""
    config, (samples, count) = LinkConfig(), _traffic("single")
    reading, writing = os.pipe()
    flowgraph, sink = gr.top_block(), receiver(config, collect=True)
    flowgraph.connect(blocks.file_descriptor_source(gr.sizeof_gr_complex, reading), sink)
    flowgraph.start()
    delays_s = []
    with os.fdopen(writing, "wb") as pipe:
        for burst in np.array_split(samples, count)[:frames]:
            pipe.write(burst[:-1].tobytes())
            start_s = time.perf_counter()
            pipe.write(burst[-1:].tobytes())
            pipe.flush()
            if sink.receive(0.1):
                delays_s.append(time.perf_counter() - start_s)
    flowgraph.wait()
    median_s, late_s = np.percentile(delays_s, [50, 99])
    return float(median_s), float(late_s)

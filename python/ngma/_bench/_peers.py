# SPDX-License-Identifier: GPL-3.0-or-later
"""Two other OFDM links, each with 64 subcarriers, a prefix of 16 and QPSK.

They take one sample for each symbol period, so their samples count as symbols.
"""

import ctypes
import ctypes.util
from typing import Any, Protocol

import numpy as np
from gnuradio import blocks, digital, gr

from ..support._types import Samples
from ._flowgraphs import noise, replay
from ._timing import WithoutStartUp, Work

PACKET_BYTES = 100


class Peer(Protocol):
    name: str
    # So many packets take its receiver about a third of a second.
    packets: int

    def transmit(self, packets: int) -> Samples: ...

    def receiver(self, samples: Samples) -> Work:
        """Each call builds a receiver anew, and returns how many packets it got."""


def ofdm_transmitter(packets: int) -> tuple[Any, ...]:
    data = np.random.default_rng(0).bytes(packets * PACKET_BYTES)
    return (
        blocks.vector_source_b(list(data)),
        blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, "packet_length"),
        digital.ofdm_tx(bps_payload=2),
    )


class GnuRadioOfdm:
    name, packets = "digital.ofdm_rx", 400

    def transmit(self, packets: int) -> Samples:
        flowgraph, sent = gr.top_block(), blocks.vector_sink_c()
        flowgraph.connect(*ofdm_transmitter(packets), sent)
        flowgraph.run()
        return np.array(sent.data(), np.complex64)

    def receiver(self, samples: Samples) -> Work:
        source = blocks.vector_source_c(samples, True)

        def work() -> float:
            arrived = blocks.vector_sink_b()
            replay(source, len(samples), digital.ofdm_rx(bps_payload=2), arrived)()
            return len(arrived.data()) / PACKET_BYTES

        return work


class _FrameCounts(ctypes.Structure):
    _fields_ = (
        *((name, ctypes.c_uint) for name in ("frames", "headers", "payloads")),
        ("bytes", ctypes.c_ulong),
    )


class LiquidOfdm:
    """liquid-dsp's ofdmflexframe. `code` is its name for one, such as "g2412" for Golay's."""

    name, packets = "liquid-dsp", 6000
    _GRID, _HEADER_BYTES = (64, 16, 4, None), 8

    def __init__(self, code: str = "none") -> None:
        """Raises OSError where the library is not installed."""
        self._library = library = ctypes.CDLL(ctypes.util.find_library("liquid") or "libliquid.so")
        for name in ("ofdmflexframegen_create", "ofdmflexframesync_create"):
            getattr(library, name).restype = ctypes.c_void_p
        library.ofdmflexframesync_get_framedatastats.restype = _FrameCounts
        self._properties = (ctypes.c_uint * 4)(
            library.liquid_getopt_str2crc(b"crc32"),
            library.liquid_getopt_str2fec(code.encode()),
            library.liquid_getopt_str2fec(b"none"),
            library.liquid_getopt_str2mod(b"qpsk"),
        )

    def transmit(self, packets: int) -> Samples:
        library, rng, symbols = self._library, np.random.default_rng(0), []
        generator = ctypes.c_void_p(library.ofdmflexframegen_create(*self._GRID, self._properties))
        for _ in range(packets):
            data = rng.bytes(self._HEADER_BYTES), rng.bytes(PACKET_BYTES)
            library.ofdmflexframegen_assemble(generator, *data, PACKET_BYTES)
            is_whole = False
            while not is_whole:
                symbols.append(symbol := np.zeros(80, np.complex64))
                is_whole = library.ofdmflexframegen_write(generator, symbol.ctypes, len(symbol))
        library.ofdmflexframegen_destroy(generator)
        return np.concatenate(symbols)

    def receiver(self, samples: Samples) -> Work:
        library = self._library

        def work() -> float:
            own = ctypes.c_void_p(library.ofdmflexframesync_create(*self._GRID, None, None))
            library.ofdmflexframesync_execute(own, samples.ctypes, len(samples))
            arrived = library.ofdmflexframesync_get_framedatastats(own).payloads
            library.ofdmflexframesync_destroy(own)
            return float(arrived)

        return work


def installed() -> list[Peer]:
    try:
        return [GnuRadioOfdm(), LiquidOfdm()]
    except OSError:
        return [GnuRadioOfdm()]


def reception(peer: Peer) -> WithoutStartUp:
    """The symbols of the packets that arrive. Fading would lose most, so the channel is clean."""

    def work_on(packets: int) -> Work:
        samples = np.pad(peer.transmit(packets), 1000)
        samples += 0.01 * np.std(samples) * noise(len(samples))
        receive = peer.receiver(samples)
        return lambda: len(samples) * receive() / packets

    return WithoutStartUp(work_on(peer.packets), work_on(peer.packets // 20))

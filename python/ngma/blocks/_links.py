# SPDX-License-Identifier: GPL-3.0-or-later
"""The hierarchical transmitter and receiver. They only wire the stages."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import ArrayLike

from .. import _native, _native_blocks
from .._native import Packet
from .._settings import is_used
from ..codebook._codebook import warn_of_collisions
from ..link._config import LinkConfig
from ._sensor import sensor

MAX_USERS = 64


def checked_users(users: int | None, default: int) -> int:
    if users is not None and not 1 <= users <= MAX_USERS:
        raise ValueError(f"users is {users}; it must be from 1 to {MAX_USERS}, or None")
    return default if users is None else users


def _packet_ports(stem: str, users: int) -> list[str]:
    return [stem, *(f"{stem}{user}" for user in range(users))]


class transmitter(gr.hier_block2):
    """PDUs in, bursts out.

    PDUs arrive on "in0", "in1", ... by user, or on "in" with the user in their metadata.
    In an uplink each `user` has a transmitter of its own. Two streams and precoded RSMA have an
    output for each port, and RSMA's precoders follow the reports on "port_channel".
    With `users`, there are at least that many ports, so the wiring suits any access scheme.
    """

    def __init__(
        self, config: LinkConfig, user: int | None = None, *, users: int | None = None
    ) -> None:
        config = config if user is None else config.replace(user=user)
        self._config = config
        if config.transmitters == 1 and is_used("codebook", config.settings):
            warn_of_collisions(config.settings["codebook"])
        super().__init__(
            "ngma_transmitter",
            gr.io_signature(0, 0, 0),
            gr.io_signature(config.ports, config.ports, gr.sizeof_gr_complex),
        )
        self._framer = _native_blocks.framer(config)
        encoder = _native_blocks.frame_encoder(config)
        self._stages: list[_native_blocks.stage] = [self._framer, encoder]
        self.connect(*self._stages)
        self._shapers: list[_native_blocks.stage] = []
        for output in range(config.ports):
            own = config.replace(port=output)
            chain = [
                _native_blocks.frame_mapper(own),
                _native_blocks.modulator(own.waveform),
                _native_blocks.burst_shaper(own),
            ]
            self.connect(encoder, *chain, (self, output))
            self._stages += chain
            self._shapers.append(chain[-1])
        served = config.users // config.transmitters
        for port in [*_packet_ports("in", served), "port_channel"]:
            self.message_port_register_hier_in(port)
            self.msg_connect(self, port, self._framer, port)
        if spare := [f"in{user}" for user in range(served, checked_users(users, served))]:
            warnings.warn(
                f"this transmitter serves {served} of the link's users, so packets on "
                f"{', '.join(spare)} are not sent",
                stacklevel=2,
            )
        for port in spare:
            self.message_port_register_hier_in(port)

    def send(
        self,
        packets: bytes | Sequence[bytes | None],
        more: bool | Sequence[bool] = False,
        timeout: float | None = None,
        tx_time: float | tuple[int, float] | None = None,
        *,
        modulation: str | None = None,
        code_rate: float | None = None,
        sequence: int | None = None,
    ) -> bool:
        """Queue one frame: a packet, or a list of one for each user with None for silence.

        A lean frame takes several such rounds, one after the other in the list.
        Unlike a message, this waits for room. It returns False after `timeout` seconds without.
        `tx_time` is when the burst starts, on the radio's clock. The frame has the link's
        modulation and code rate unless they are given. `sequence` numbers each user's first packet
        in it, and later ones count on from there.
        """
        return self._framer.send(
            packets,
            more,
            timeout,
            tx_time,
            modulation=modulation,
            code_rate=code_rate,
            sequence=sequence,
        )

    def steer(self, port_channel: ArrayLike, user: int | None = None) -> None:
        """Make RSMA's precoders anew, from the gains (users, ports) or from one user's row."""
        config, gains = self._config, np.asarray(port_channel, np.complex64)
        if config.ports == 1 or not (config.plan and isinstance(config.settings["precoders"], str)):
            raise ValueError(
                f"the link is {config}; to be steered, it must be rsma with several ports, "
                "and its precoders must be the name of a method"
            )
        shape = (config.users, config.ports)[user is not None :]
        if gains.shape != shape or not np.all(np.isfinite(gains)) or not gains.any(axis=-1).all():
            raise ValueError(
                f"port_channel is {gains.tolist()}; it must have shape {shape}, finite numbers "
                "and no row of zeros"
            )
        if user is not None and not 0 <= user < config.users:
            raise ValueError(f"user is {user}; it must be from 0 to {config.users - 1}")
        report = pmt.cons(
            pmt.to_pmt({} if user is None else {"user": user}), pmt.to_pmt(gains.ravel())
        )
        self._framer.to_basic_block()._post(pmt.intern("port_channel"), report)

    def close(self) -> None:
        """End the stream after what is queued, so that the flowgraph can finish."""
        self._framer.close()

    def faults(self) -> int:
        """How many messages were dropped. The log has the causes."""
        return sum(stage.faults() for stage in self._stages)


class receiver(gr.hier_block2):
    """Each antenna's samples in, PDUs out: all on "out", and each user's on "out0", "out1", ...

    With `collect`, `packets()` yields them too, and the flowgraph waits for them to be taken.
    The ports "cells" and "delay_doppler" feed displays.
    With `sensing`, a sensor publishes "paths" and "map".
    `live` is for a radio: while over 0.1 s of input is waiting, it gives up sooner on weak frames.
    Of precoded RSMA it gets only the packets of `user`, and "port_channel" reports each sounding.
    """

    def __init__(
        self,
        config: LinkConfig,
        user: int | None = None,
        *,
        collect: bool = False,
        sensing: bool = False,
        live: bool = False,
    ) -> None:
        config = config if user is None else config.replace(user=user)
        inputs = gr.io_signature(config.antennas, config.antennas, gr.sizeof_gr_complex)
        super().__init__("ngma_receiver", inputs, gr.io_signature(0, 0, 0))
        self._synchronizer = _native_blocks.synchronizer(config, live=live)
        self._deframer = _native_blocks.deframer(config, collect)
        loop = _native_blocks.iterative_receiver(config)
        self._stages = (self._synchronizer, loop, self._deframer)
        for antenna in range(config.antennas):
            self.connect((self, antenna), (self._synchronizer, antenna), (loop, antenna))
        self.connect(loop, self._deframer)
        for port in _packet_ports("out", config.users):
            self.message_port_register_hier_out(port)
            self.msg_connect(self._deframer, port, self, port)
        for port in ("cells", "delay_doppler", "port_channel"):
            self.message_port_register_hier_out(port)
            self.msg_connect(loop, port, self, port)
        self._sensor = sensor(config) if sensing else None
        for antenna in range(config.antennas if self._sensor else 0):
            self.connect((self, antenna), (self._sensor, antenna))
        for port in ("paths", "map"):
            self.message_port_register_hier_out(port)
            if self._sensor:
                self.msg_connect(self._sensor, port, self, port)

    def receive(self, timeout: float | None = None) -> list[Packet] | None:
        """The next packets, failed ones too; [] after `timeout` seconds; None at the end."""
        return self._deframer.receive(timeout)

    def packets(self) -> Iterator[Packet]:
        """Every packet that a header announced, until the flowgraph stops."""
        while (packets := self.receive()) is not None:
            yield from packets

    def counts(self) -> _native.SyncCounts:
        """Detections, preambles, frames and overflows so far."""
        return self._synchronizer.counts()

    def packets_ok(self) -> list[int]:
        """By user, the packets whose CRC held."""
        return self._deframer.packets_ok()

    def packets_failed(self) -> list[int]:
        """By user, the packets that a header announced and whose CRC failed."""
        return self._deframer.packets_failed()

    def faults(self) -> int:
        """How often its blocks had to skip input. The log has the causes."""
        return sum(stage.faults() for stage in self._stages)

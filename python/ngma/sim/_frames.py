# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole frames: the live link's transmitter, emulator, synchroniser and receiver."""

import math

import numpy as np
from numpy.typing import NDArray

from .._native import PREAMBLE_LENGTH, PULSE_HALF_SPAN, Channel, Modem, Packet, Synchronizer
from .._settings import among
from ..channel._draws import RAYLEIGH
from ..channel._emulated_link import EmulatedLink
from ..channel._ports import receivers_of
from ..link._config import PLANNED, quiet_link
from ..support._types import Samples
from ..support._values import AUTO, require
from ._experiment import Experiment, choices_of
from ._keys import RSMA_GRID
from ._peaks import OVERSAMPLING, count_peaks, oversampled
from ._tally import Errors, FrameSize

RAYS_PERIOD_S = 100  # Each frame starts at any time within this, so that rays meet in any phase.
Sent = NDArray[np.uint8]  # (packets, users, bytes)
# Symbol periods before and after each burst. An interferer starts anew with each frame's channel,
# and a receiver would have heard it before.
SILENCE, SILENCE_WITH_INTERFERENCE = 100, 1200


def _check(experiment: Experiment) -> None:
    link, model = experiment.link, experiment.channel["model"]
    experiment.require("realism 'frames'", cooperation="none")
    if bool(experiment.run.code_k) != bool(experiment.run.code_n):
        raise ValueError("only one of code_k and code_n is 0; both must be, or neither")
    if link["sounding_interval"] or link["framing"] == "two-way":
        key = "sounding_interval" if link["sounding_interval"] else "framing"
        raise ValueError(
            f"{key} is {link[key]}, which needs a way back; ngma link runs such a link"
        )
    if model == RAYLEIGH or (model == "leo" and not experiment.estimates):
        raise ValueError(
            f"channel is {model!r}; whole frames cannot be simulated on it with these settings, "
            "so choose another"
        )
    if not experiment.estimates and link["samples_per_symbol"] % 1:
        raise ValueError(
            f"samples_per_symbol is {link['samples_per_symbol']:g}; "
            "for a known channel it must be whole"
        )


class FramedSystem:
    """Each frame meets a new channel, so that slow fading too gives independent trials.

    A "symbol" is a byte. A packet of which nothing was found counts as guessed.
    """

    def __init__(self, experiment: Experiment) -> None:
        _check(experiment)
        self._config = config = experiment.config()
        self._size, self._is_known = experiment.run.packet_bytes, not experiment.estimates
        require("packet_bytes", self._size, (1, config.max_packet_bytes))
        self._oversampling, receivers = config.settings["samples_per_symbol"], receivers_of(config)
        if receivers > 1 and self._is_known:
            raise ValueError(
                f"ports is {config.ports}; for whole frames on a known channel it must be 1"
            )
        self._links = [EmulatedLink(config, user) for user in range(receivers)]
        self._modems = [
            Modem(quiet_link(**config._given | {"user": own})) for own in range(receivers)
        ]

        self._channel = experiment.channel
        self._links[0].start(**self._channel)
        paths = Channel(config=config, **among(self._channel, "paths"))
        self._period_s = paths._extent[3] or RAYS_PERIOD_S
        self._silence = SILENCE_WITH_INTERFERENCE if "interference" in self._channel else SILENCE

        self._rounds = config.packets_in_a_frame(self._size)
        packets = [bytes(self._size)] * (config.users * self._rounds)
        self._symbols = self._modems[0].encode(packets[:: config.transmitters])[0].symbols
        periods = len(self._links[0].transmit(packets)[0]) / self._oversampling
        bits = 8 * self._size * len(packets)
        self.frame = FrameSize(periods, periods, True, 10 * math.log10(bits / periods))
        planned = {key: getattr(config.plan, key) for key in PLANNED if config.plan}
        chosen = config.settings | {"ports": config.ports} | planned
        keys = ["refinements", "ldpc_iterations", "ports", "pilot_layout", "common_modulation"]
        keys += [*RSMA_GRID, *(planned or ["code_rate"])]
        self.settled = choices_of(config) | {
            key: AUTO if chosen[key] is None else chosen[key]
            for key in keys
            if experiment.link[key] is None
        }

    def _peaks(self, burst: Samples) -> NDArray[np.int64]:
        factor = math.ceil(OVERSAMPLING / self._oversampling)
        rate, waveform = factor * self._oversampling, self._config.waveform
        first = round(rate * (PULSE_HALF_SPAN + PREAMBLE_LENGTH))
        length = int(rate * (waveform.prefix + waveform.n))
        symbols = oversampled(burst, factor)[first : first + self._symbols * length]
        return count_peaks(symbols.reshape(-1, length), 1)

    def _note(
        self, sent: Sent, receiver: int, packets: list[Packet], wrong: NDArray[np.int64]
    ) -> None:
        """Lowers each user's wrong bits, bytes and packets to those of the frame just received."""
        for user, decided in enumerate(self._modems[receiver]._decided()):
            is_its_own = len(self._modems) == 1 or user == receiver
            if is_its_own and len(decided) == sent[:, user].size:
                differences = np.frombuffer(decided, np.uint8) ^ sent[:, user].ravel()
                lost = self._rounds - sum(
                    packet.user == user
                    and packet.sequence < self._rounds
                    and packet.data == sent[packet.sequence, user].tobytes()
                    for packet in packets
                )
                counts = [np.unpackbits(differences).sum(), np.count_nonzero(differences), lost]
                # A packet is lost too if only its CRC is wrong.
                wrong[user] = np.clip(counts, lost, wrong[user])

    def run(self, rng: np.random.Generator, ebn0_db: float, frames: int, peaks: bool) -> Errors:
        users, size = self._config.users, self._size * self._rounds
        synchronizers = [Synchronizer(self._config) for _ in self._links]
        silence = round(self._silence * self._oversampling)
        wrong = np.tile([4 * size, size, self._rounds], (frames, users, 1))
        snr_db, histograms = -10 * math.log10(self.frame.noise(ebn0_db)), []
        for frame in range(frames):
            packets = [rng.bytes(self._size) for _ in range(self._rounds * users)]
            sent = np.frombuffer(b"".join(packets), np.uint8).reshape(self._rounds, users, -1)
            seed, start_s = int(rng.integers(2**63)), rng.random() * self._period_s
            bursts = self._links[0].transmit(packets)
            histograms += [self._peaks(burst) for burst in bursts if peaks]
            for own, (link, modem) in enumerate(zip(self._links, self._modems, strict=True)):
                link.start(snr_db=snr_db, seed=seed ^ own, start_s=start_s, **self._channel)
                if self._is_known:
                    self._note(sent, own, link.receive_knowing(modem, packets), wrong[frame])
                    continue
                samples = link.carry([np.pad(burst, silence) for burst in bursts])
                for found in synchronizers[own].process(samples, last=True):
                    self._note(sent, own, modem.receive(found), wrong[frame])
        return Errors(
            wrong[..., 0],
            wrong[..., 1],
            [8 * size] * users,
            [size] * users,
            peaks=np.sum(histograms, axis=0) if peaks else None,
            blocks_per_frame=self._rounds,
            blocks=wrong[..., 2],
        )

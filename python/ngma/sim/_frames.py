# SPDX-License-Identifier: GPL-3.0-or-later
"""A scenario of whole frames: the live link's transmitter, emulator, synchroniser and receiver."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._emulated_link import EmulatedLink
from .._native import PREAMBLE_LENGTH, PULSE_HALF_SPAN, Channel, Modem, Packet, Synchronizer
from .._types import Samples
from ..codebook import Codebook
from ._emulated import antenna_settings, multipath_settings, settings_among
from ._links import choices_of, link_of
from ._own_parts import OwnParts
from ._peaks import OVERSAMPLING, count_peaks, oversampled
from ._scenario import AMPLIFIER, MIXER, OSCILLATORS, RECEIVER_INPUT, RSMA_GRID, Scenario
from ._tally import Errors, FrameSize
from ._values import AUTO, require

# Unless the user sets these, a link or its planner chooses them, and not the papers.
LEFT_TO_THE_LINK = ("refinements", "ldpc_iterations")
RSMA_KEYS = (*RSMA_GRID, "pilot_layout", "common_modulation")
PLANNED = ("common_load", "power_ratio_db", "common_rate", "private_rate")
RAYS_PERIOD_S = 100  # Each frame starts at any time within this, so that rays meet in any phase.
Sent = NDArray[np.uint8]  # (packets, users, bytes)
# Symbol periods before and after each burst. An interferer starts anew with each frame's channel,
# and a receiver would have heard it before.
SILENCE, SILENCE_WITH_INTERFERENCE = 100, 1200


def _link_settings(scenario: Scenario) -> dict[str, Any]:
    stated = scenario._stated()
    keys = ("samples_per_symbol", "rolloff", "backoff_db", "plan_snr_db")
    settings = {key: getattr(scenario, key) for key in keys} | {"slot_bytes": scenario.packet_bytes}
    settings["sample_rate"] = scenario.sample_rate * scenario.samples_per_symbol
    for key in (*LEFT_TO_THE_LINK, *RSMA_KEYS, *PLANNED):
        settings[key] = (
            value if key in stated and (value := getattr(scenario, key)) != AUTO else None
        )
    for key in ("common_rate", "private_rate"):
        settings[key] = scenario.code_rate or settings[key] or None
    coded = scenario.code_k / scenario.code_n if scenario.code_n else None
    return settings | {"code_rate": scenario.code_rate or coded}


class FramedSystem:
    """Each frame meets a new channel, so that slow fading too gives independent trials.

    A "symbol" is a byte. A packet of which nothing was found counts as guessed.
    """

    def __init__(self, scenario: Scenario, codebook: Codebook, parts: OwnParts) -> None:
        for key, needed in {"cooperation": "none", "ports": 1}.items():
            if (value := getattr(scenario, key)) != needed:
                raise ValueError(f"{key} is {value!r}; with realism 'frames' it must be {needed!r}")
        self._is_known = scenario.estimator == "known"
        refused = ["rayleigh", "leo"] if self._is_known else ["rayleigh"]
        if scenario._model in refused:
            raise ValueError(
                f"channel is {scenario.channel!r}; whole frames cannot be simulated on it with "
                "these settings, so choose another"
            )
        if self._is_known and scenario.samples_per_symbol % 1:
            raise ValueError(
                f"samples_per_symbol is {scenario.samples_per_symbol:g}; "
                "for a known channel it must be whole"
            )
        require("packet_bytes", scenario.packet_bytes, (1, 4096))
        self._config = config = link_of(scenario, codebook, parts, **_link_settings(scenario))
        require("packet_bytes", scenario.packet_bytes, (1, config.max_packet_bytes))
        self._size, self._oversampling = scenario.packet_bytes, scenario.samples_per_symbol
        self._link, self._modem = EmulatedLink(config), Modem(config)

        multipath = multipath_settings(scenario, parts)
        self._period_s = Channel(config=config, **multipath)._extent[3] or RAYS_PERIOD_S
        hardware = settings_among(scenario, (*AMPLIFIER, *RECEIVER_INPUT, *OSCILLATORS, *MIXER))
        self._channel = multipath | hardware | antenna_settings(scenario) | parts.recorded
        is_disturbed = self._channel.get("interference") is not None
        self._silence = SILENCE_WITH_INTERFERENCE if is_disturbed else SILENCE
        self._spreads = {
            "max_cfo_hz": scenario.user_cfo_hz,
            "power_spread_db": scenario.user_power_db,
        }
        if scenario.user_delay_s != AUTO:
            self._spreads["max_delay_s"] = scenario.user_delay_s
        self._link.start(self._spreads, **self._channel)

        self._rounds = config.packets_in_a_frame(self._size)
        packets = [bytes(self._size)] * (config.users * self._rounds)
        self._symbols = self._modem.encode(packets[:: config.transmitters])[0].symbols
        periods = len(self._link.transmit(packets)[0]) / self._oversampling
        bits = 8 * self._size * len(packets)
        self.frame = FrameSize(periods, periods, True, 10 * math.log10(bits / periods))
        used = config.settings
        chosen = {key: used[key] for key in (*LEFT_TO_THE_LINK, *RSMA_KEYS)} | choices_of(config)
        chosen |= {key: getattr(config.plan, key) for key in PLANNED if config.plan}
        self.settled = {
            key: AUTO if value is None else value
            for key, value in chosen.items()
            if key not in scenario._stated() or getattr(scenario, key) == AUTO
        }
        if not (scenario.code_rate or scenario.code_n or config.plan):
            self.settled["code_rate"] = used["code_rate"]

    def noise(self, ebn0_db: float) -> float:
        """Over the signal's power. Eb counts the whole burst."""
        require("ebn0_db", ebn0_db, (-50, 200))
        return float(10 ** (-(ebn0_db + self.frame.snr_over_ebn0_db) / 10))

    def _peaks(self, burst: Samples) -> NDArray[np.int64]:
        factor = math.ceil(OVERSAMPLING / self._oversampling)
        rate, waveform = factor * self._oversampling, self._config.waveform
        first = round(rate * (PULSE_HALF_SPAN + PREAMBLE_LENGTH))
        length = int(rate * (waveform.prefix + waveform.n))
        symbols = oversampled(burst, factor)[first : first + self._symbols * length]
        return count_peaks(symbols.reshape(-1, length), 1)

    def _note(self, sent: Sent, packets: list[Packet], wrong: NDArray[np.int64]) -> None:
        """Lowers each user's wrong bits, bytes and packets to those of the frame just received."""
        for user, decided in enumerate(self._modem._decided()):
            if len(decided) == sent[:, user].size:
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
        link, users, size = self._link, self._config.users, self._size * self._rounds
        synchronizer, silence = (
            Synchronizer(self._config),
            round(self._silence * self._oversampling),
        )
        wrong = np.tile([4 * size, size, self._rounds], (frames, users, 1))
        snr_db, histograms = -10 * math.log10(self.noise(ebn0_db)), []
        for frame in range(frames):
            packets = [rng.bytes(self._size) for _ in range(self._rounds * users)]
            sent = np.frombuffer(b"".join(packets), np.uint8).reshape(self._rounds, users, -1)
            drawn = {"seed": int(rng.integers(2**63)), "start_s": rng.random() * self._period_s}
            link.start(self._spreads, snr_db=snr_db, **drawn, **self._channel)
            bursts = link.transmit(packets)
            histograms += [self._peaks(burst) for burst in bursts if peaks]
            if self._is_known:
                self._note(sent, link.receive_knowing(self._modem, packets), wrong[frame])
                continue
            samples = link.carry([np.pad(burst, silence) for burst in bursts])
            for found in synchronizer.process(samples, last=True):
                self._note(sent, self._modem.receive(found), wrong[frame])
        return Errors(
            wrong[..., 0],
            wrong[..., 1],
            [8 * size] * users,
            [size] * users,
            peaks=np.sum(histograms, axis=0) if peaks else None,
            blocks_per_frame=self._rounds,
            blocks=wrong[..., 2],
        )

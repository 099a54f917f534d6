# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives frames, and keeps all that the receiver saw in each."""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._native import (
    PREAMBLE_LENGTH,
    PULSE_HALF_SPAN,
    Frame,
    FrameFormat,
    Modem,
    Packet,
    SyncCounts,
    Synchronizer,
)
from ..channel._measured import MeasuredChannel
from ..link._config import LinkConfig
from ..support._types import Samples
from ._paths import MARGIN, DelayDopplerMap, Path, PathFinder

DEFAULT_FALSE_ALARM = 1e-3
# Paths come from a frame's first symbol periods, if those are among the latest samples.
SENSED_PERIODS, KEPT_SAMPLES, PIECE_SAMPLES = 16384, 1 << 22, 1 << 16
SNAPSHOTS_IN_A_CYCLE = 16


@dataclass(frozen=True)
class FrameReport:
    """What the receiver saw of one frame, decoded or not. docs/inspect.md says more."""

    time_s: float  # When its burst began.
    format: FrameFormat  # What its header says.
    packets: list[Packet]  # Those that the header announced, failed ones too.
    snr_db: float  # The mean over its packets.
    evm_db: float  # The power of the equalised cells' errors, over that of the cells.
    cfo_hz: float  # The carrier offset, plus the mean Doppler shift.
    passes: int  # How many the receiver's loop made.
    damage: float  # The share of its signal that cleaning took out.
    cells: Samples  # (transmitters, symbols, data cells): equalised, from the header's symbol on.
    llr: NDArray[np.float32]  # The detector's last, for the payload only, as Modem.encode's bits.
    taps: Samples  # (antennas, transmitters, snapshots, channel_taps): the estimated channel.
    snapshot_rate_hz: float  # The snapshots of `taps` in a second.
    tap_rate_hz: float  # One over the delay from a tap to the next; this is the symbol rate.
    paths: list[Path]  # Its echoes, if they were looked for.
    map: DelayDopplerMap | None  # The power at each delay and Doppler shift, likewise.
    compression_db: float = -math.inf  # The distortion of a saturated amplifier, over the signal.

    @property
    def ok(self) -> bool:
        """Whether it holds packets, and all of them arrived."""
        return bool(self.packets) and all(packet.data is not None for packet in self.packets)

    def channel(self, antenna: int = 0, transmitter: int = 0) -> MeasuredChannel:
        """Its taps, as the `response` of an emulator or a scenario."""
        antennas, transmitters = self.taps.shape[:2]
        if not (0 <= antenna < antennas and 0 <= transmitter < transmitters):
            raise ValueError(
                f"antenna is {antenna} and transmitter {transmitter}; they must be from 0 and "
                f"below {antennas} and {transmitters}"
            )
        taps = self.taps[antenna, transmitter]
        return MeasuredChannel(taps, self.snapshot_rate_hz, self.tap_rate_hz)


@dataclass(frozen=True)
class Sighting:
    """A frame, and the first antenna's samples from a margin before it, if they are at hand."""

    frame: Frame
    time_s: float
    samples: Samples | None


def margin_of(link: LinkConfig) -> int:
    """In samples. The latest echo that is looked for must not go round the end of a transform."""
    return round((MARGIN + 4 * link.channel_taps) * link.sample_rate / link.symbol_rate)


def path_finder(
    link: LinkConfig,
    samples: Samples,
    burst: Samples,
    known_periods: int,
    cfo_hz: float,
    earliest_periods: float,
    doppler_hz: float,
) -> PathFinder:
    """`samples` start a margin before the burst, of which the first periods are known."""
    margin, oversampling = margin_of(link), link.sample_rate / link.symbol_rate
    end = margin + round(known_periods * oversampling)
    samples, template = samples[: end + margin], np.pad(burst[:end], (margin, 2 * margin))
    turn = np.exp(-2j * np.pi * cfo_hz / link.sample_rate * np.arange(len(samples)))
    received = np.pad((samples - samples.mean()) * turn, (0, max(len(template) - len(samples), 0)))
    delays_s = -earliest_periods / link.symbol_rate, margin / link.sample_rate
    # A pulse reaches ahead, so what follows the known part spoils its end.
    end = min(end - round(PULSE_HALF_SPAN * oversampling), len(samples))
    return PathFinder(link, received, template, slice(margin, end), delays_s, doppler_hz)


class Inspector:
    """A Synchronizer and a Modem that also tell what they saw.

    `false_alarm` is the chance that noise adds a path to a frame's. With None, no paths are looked
    for, which saves most of the time.
    """

    def __init__(self, config: LinkConfig, false_alarm: float | None = DEFAULT_FALSE_ALARM) -> None:
        if false_alarm is not None and not 1e-12 <= false_alarm <= 0.5:
            raise ValueError(f"false_alarm is {false_alarm}; it must be from 1e-12 to 0.5")
        self._link, self._false_alarm = config, false_alarm
        self._synchronizer, self._modem = Synchronizer(config), Modem(config)
        self._recent: deque[Samples] = deque()
        self._pushed = self._kept = self._skipped = 0
        self._is_in_gap = False
        self._nothing = np.zeros((config.antennas, 0) if config.antennas > 1 else 0, np.complex64)

    def counts(self) -> SyncCounts:
        """Detections, preambles and frames so far."""
        return self._synchronizer.counts()

    def process(self, samples: ArrayLike, last: bool = False) -> list[FrameReport]:
        """The frames that these next samples complete, as Synchronizer.process takes them."""
        return [self._examine(own) for own in self._sight(samples, last)]

    def _skip(self, count: int) -> None:
        """So many samples go by unseen. A frame that they cut is dropped."""
        if count and not self._is_in_gap:
            self._synchronizer.process(self._nothing, last=True)
        self._skipped, self._is_in_gap = self._skipped + count, self._is_in_gap or count > 0

    def _sight(self, samples: ArrayLike, last: bool = False) -> list[Sighting]:
        rows, found = np.atleast_1d(np.asarray(samples, np.complex64)), []
        self._is_in_gap = False
        for start in range(0, max(rows.shape[-1], 1), PIECE_SAMPLES):
            piece = rows[..., start : start + PIECE_SAMPLES]
            frames = self._synchronizer.process(
                piece, last and start + PIECE_SAMPLES >= rows.shape[-1]
            )
            self._recent.append(np.atleast_2d(piece)[0].copy())
            self._pushed, self._kept = (own + piece.shape[-1] for own in (self._pushed, self._kept))
            for frame in frames:
                time_s = (frame.position + self._skipped) / self._link.sample_rate
                found.append(Sighting(frame, time_s, self._samples_of(frame)))
            while self._kept - len(self._recent[0]) >= KEPT_SAMPLES:
                self._kept -= len(self._recent.popleft())
        return found

    def _known_periods(self, symbols: int) -> int:
        length = self._link.waveform.prefix + self._link.waveform.n
        return min(PULSE_HALF_SPAN + PREAMBLE_LENGTH + symbols * length, SENSED_PERIODS)

    def _samples_of(self, frame: Frame) -> Samples | None:
        link, margin = self._link, margin_of(self._link)
        start = round(frame.position) - margin
        if self._false_alarm is None or max(start, 0) < self._pushed - self._kept:
            return None
        pieces, first = [], self._pushed
        for piece in reversed(self._recent):
            pieces.append(piece)
            if (first := first - len(piece)) <= start:
                break
        periods = self._known_periods(frame.format.symbols)
        count = 2 * margin + round(periods * link.sample_rate / link.symbol_rate)
        joined = np.concatenate([np.zeros(max(first - start, 0), np.complex64), *pieces[::-1]])
        own = joined[max(start - first, 0) :][:count]
        return np.where(abs(own) < 1e12, own, np.complex64(0))

    def _sense(
        self, sighting: Sighting, sent: Samples
    ) -> tuple[list[Path], DelayDopplerMap | None, float]:
        link = self._link
        # The echoes of several transmitters would have to be fitted together.
        if sighting.samples is None or self._false_alarm is None or len(sent) > 1:
            return [], None, -math.inf
        finder = path_finder(
            link,
            sighting.samples,
            self._modem.shape(sent[0, : SENSED_PERIODS // sent.shape[-1] + 1]),
            self._known_periods(sent.shape[1]),
            sighting.frame.cfo_hz,
            link.channel_taps,
            2 * link.max_doppler_hz,
        )
        return finder.find(self._false_alarm), finder.map(), finder.compression_db()

    def _examine(self, sighting: Sighting) -> FrameReport:
        link, frame = self._link, sighting.frame
        periods = link.symbol_rate / (SNAPSHOTS_IN_A_CYCLE * link.max_doppler_hz)
        stride = max(round(min(periods, link.waveform.n)), 1)
        seen: dict[str, Any] = self._modem._examine(frame, stride)
        packets: list[Packet] = seen["packets"]
        paths, found_map, compression_db = self._sense(sighting, seen["sent"])
        return FrameReport(
            time_s=sighting.time_s,
            format=frame.format,
            packets=packets,
            snr_db=float(np.mean([own.snr_db for own in packets])) if packets else math.nan,
            evm_db=10 * math.log10(seen["error_ratio"]),
            cfo_hz=float(np.mean([own.cfo_hz for own in packets])) if packets else frame.cfo_hz,
            passes=seen["passes"],
            damage=float(frame.damage.mean()),
            cells=seen["cells"],
            llr=seen["llr"],
            taps=seen["taps"],
            snapshot_rate_hz=link.symbol_rate / stride,
            tap_rate_hz=link.symbol_rate,
            paths=paths,
            map=found_map,
            compression_db=compression_db,
        )

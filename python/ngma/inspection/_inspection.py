# SPDX-License-Identifier: GPL-3.0-or-later
"""All that is learnt of one stream, within a bound on memory."""

import math
from dataclasses import replace
from typing import Any

from ..link._config import LinkConfig
from ..support._types import Samples
from ._inspector import FrameReport, Inspector
from ._paths import LIGHT_M_S, Path
from ._survey import Excerpt

MAX_ARRAY_BYTES = 256 << 20


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


class Inspection:
    """The first `max_frames` frames. The first `with_arrays` of them keep their arrays.

    `raw` and `tuned` are excerpts from before and after the signal is brought to the centre.
    """

    def __init__(
        self,
        link: LinkConfig,
        false_alarm: float,
        max_frames: int,
        is_corrected: bool,
        carrier_hz: float | None = None,
        wave_speed_m_s: float = LIGHT_M_S,
    ) -> None:
        self.link, self.inspector = link, Inspector(link, false_alarm)
        self.carrier_hz, self.wave_speed_m_s = carrier_hz, wave_speed_m_s
        self.tuned = Excerpt()
        self.raw = Excerpt() if is_corrected else self.tuned
        self.frames: list[FrameReport] = []
        self.packets_ok = self.packets_failed = self.with_arrays = 0
        self.samples = self.skipped_samples = 0
        self._max_frames, self._array_bytes = max_frames, 0

    @property
    def is_full(self) -> bool:
        return len(self.frames) == self._max_frames

    def add(self, samples: Samples, last: bool = False) -> None:
        if self.is_full:
            return
        self.samples += samples.shape[-1]
        self.tuned.add(samples)
        for sighting in self.inspector._sight(samples, last)[: self._max_frames - len(self.frames)]:
            self._keep(self.inspector._examine(sighting))

    def skip(self, count: int) -> None:
        self.skipped_samples += count
        self.inspector._skip(count)

    def finish(self) -> None:
        self.add(self.inspector._nothing, last=True)

    def _keep(self, report: FrameReport) -> None:
        arrived = sum(packet.data is not None for packet in report.packets)
        self.packets_ok += arrived
        self.packets_failed += len(report.packets) - arrived
        arrays = {name: getattr(report, name) for name in ("cells", "llr", "taps")}
        self._array_bytes += sum(own.nbytes for own in arrays.values())
        self._array_bytes += report.map.power_db.nbytes if report.map else 0
        if self._array_bytes <= MAX_ARRAY_BYTES or not self.frames:
            self.with_arrays += 1
        else:
            emptied: dict[str, Any] = {name: own[..., :0].copy() for name, own in arrays.items()}
            report = replace(report, map=None, **emptied)
        self.frames.append(report)

    def example(self) -> FrameReport | None:
        """The first frame that decoded and has its arrays, or else the first."""
        whole = self.frames[: self.with_arrays]
        return next((frame for frame in whole if frame.ok), whole[0] if whole else None)

    def path_fields(self, path: Path) -> dict[str, float]:
        fields = {name: getattr(path, name) for name in ("delay_s", "doppler_hz", "power_db")}
        if self.carrier_hz:
            fields["range_m"] = path.range_m(self.wave_speed_m_s)
            fields["speed_m_s"] = path.speed_m_s(self.carrier_hz, self.wave_speed_m_s)
        return fields

    def frame_fields(self) -> list[dict[str, Any]]:
        numbers = "time_s", "snr_db", "evm_db", "cfo_hz", "passes", "damage"
        return [
            {
                "ok": frame.ok,
                **{name: _finite(getattr(frame, name)) for name in numbers},
                "paths": list(map(self.path_fields, frame.paths)),
            }
            for frame in self.frames
        ]

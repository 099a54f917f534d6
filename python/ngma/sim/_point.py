# SPDX-License-Identifier: GPL-3.0-or-later
"""What was measured at one SNR."""

import math
from dataclasses import dataclass, field
from typing import Any

from . import _peaks
from ._estimate import Estimate
from ._tally import METRICS, FrameSize, Tally

# What a curve can show, with its axis's label.
LABELS = {
    "ber": "BER",
    "ser": "SER",
    "bler": "BLER",
    "nmse_db": "NMSE of the channel estimate (dB)",
    "goodput": "Goodput (bits per symbol period)",
    "papr_db": "PAPR that 1% of symbols pass (dB)",
    "papr_ccdf": "Share of symbols with a higher PAPR",
}


@dataclass(frozen=True)
class Point:
    """What was measured at one SNR, over all users.

    Here a symbol is one codeword, and a block one user's frame.

    RSMA's "users" are its streams, the common one first. With whole frames, a block is one user's
    packet and a symbol one of its bytes.
    """

    ebn0_db: float  # The energy of a data bit over the noise's density.
    frames: int  # How many were simulated.
    frames_in_error: int  # How many of those had an error.
    ber: float  # The share of the data bits that were wrong.
    ser: float  # The share of the symbols that were wrong.
    bler: float  # The share of the blocks that had an error.
    intervals: dict[str, list[float]]  # 95%: [low, high] of ber, ser, bler, goodput and nmse_db.
    users: dict[str, list[float]]  # For each of ber, ser and bler, a list of each user's own.
    snr_db: float | None = None  # The same level as ebn0_db, stated as an SNR.
    bits_per_cell: float | None = None  # The spectral efficiency reached, without the prefix.
    goodput: float | None = None  # The bits of blocks without error, per symbol period on the air.
    nmse_db: float | None = None  # The error of the channel estimate, with realism "pilots".
    papr_db: float | None = None  # The peak-to-average power ratio that 1% of symbols exceed.
    papr_ccdf: list[float] = field(default_factory=list)  # Share above 0, 0.25, 0.5, ... dB.

    @classmethod
    def _of(cls, ebn0_db: float, tally: Tally, frame: FrameSize) -> "Point":
        ber, ser, bler = map(tally.rate, METRICS)
        intervals = {metric: list(tally.interval(metric)) for metric in METRICS}
        goodput = tally.bits_delivered(coded=True) / frame.periods
        offered = sum(tally.trials["ber"]) / frame.periods
        intervals["goodput"] = [
            min(max(goodput + offered * (bler - bound), 0), offered)
            for bound in reversed(intervals["bler"])
        ]
        more: dict[str, Any] = {}
        if tally.misfit:
            more["nmse_db"], *intervals["nmse_db"] = tally.nmse_db()
        if tally.peaks:
            more["papr_db"], more["papr_ccdf"] = _peaks.summary(tally.peaks)
        return cls(
            ebn0_db,
            tally.frames,
            tally.frames_in_error,
            ber,
            ser,
            bler,
            intervals,
            users={metric: tally.user_rates(metric) for metric in METRICS},
            snr_db=round(ebn0_db + frame.snr_over_ebn0_db, 9),
            bits_per_cell=tally.bits_delivered(frame.is_coded) / frame.cells,
            goodput=goodput,
            **more,
        )

    def _estimate(self, metric: str) -> Estimate:
        value = getattr(self, metric)
        if value is None:
            return Estimate()
        return Estimate(value, *self.intervals.get(metric, (value, value)))

    def _numbers(self) -> dict[str, float]:
        """Each under its own name, as a table has them. NaN is what was not measured."""
        row = {"ebn0_db": self.ebn0_db, "frames": self.frames}

        def add(metric: str) -> None:
            value, low, high = vars(self._estimate(metric)).values()
            bounds = (low, high) if math.isfinite(value) else (value, value)
            row.update({metric: value, f"{metric}_low": bounds[0], f"{metric}_high": bounds[1]})

        for metric in METRICS:
            add(metric)
        for metric in METRICS:
            row |= {f"{metric}_user{user}": rate for user, rate in enumerate(self.users[metric])}
        row |= {key: self._estimate(key).value for key in ("snr_db", "bits_per_cell", "papr_db")}
        add("goodput")
        add("nmse_db")
        return row

    def _shown(self, metric: str) -> str:
        low, high = self.intervals[metric]
        rate = getattr(self, metric)
        return f"{rate:.2e} ({low:.1e} to {high:.1e})" if rate else f"below {high:.1e}"

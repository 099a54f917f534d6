# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep's error rates, as a table, JSON, CSV or a plot."""

import csv
import dataclasses
import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._native import __version__
from .._plotting import PLOT_SUFFIXES, draw_estimates, new_figure
from .._text import decode, naming, read_bytes, table
from ._rsma import RsmaSystem
from ._scenario import Scenario
from ._system import System
from ._tally import METRICS, TAIL, Tally

FORMAT, FORMAT_VERSION = "gr-ngma result", 1
SUFFIXES = (".json", ".csv", *PLOT_SUFFIXES)


@dataclass(frozen=True)
class Point:
    """Rates over all users. A symbol is one codeword, and a block one user's frame.

    RSMA's "users" are its streams, the common one first.
    """

    ebn0_db: float
    frames: int
    frames_in_error: int
    ber: float
    ser: float
    bler: float
    intervals: dict[str, list[float]]  # 95%, for each of the three rates.
    users: dict[str, list[float]]
    snr_db: float | None = None
    bits_per_cell: float | None = None  # The spectral efficiency reached, without the prefix.

    @classmethod
    def _of(cls, ebn0_db: float, tally: Tally, system: System | RsmaSystem) -> "Point":
        ber, ser, bler = map(tally.rate, METRICS)
        intervals = {metric: list(tally.interval(metric)) for metric in METRICS}
        users = {metric: tally.user_rates(metric) for metric in METRICS}
        return cls(
            ebn0_db,
            tally.frames,
            tally.frames_in_error,
            ber,
            ser,
            bler,
            intervals,
            users,
            snr_db=round(ebn0_db + system.snr_over_ebn0_db, 9),
            bits_per_cell=tally.bits_delivered(system.is_coded)
            / (system.symbols * system.scenario.n),
        )

    def _shown(self, metric: str) -> str:
        low, high = self.intervals[metric]
        rate = getattr(self, metric)
        return f"{rate:.2e} ({low:.1e} to {high:.1e})" if rate else f"below {high:.1e}"


@dataclass(frozen=True)
class Result:
    scenario: Scenario
    seed: int
    points: list[Point]
    complete: bool  # False after Ctrl-C.
    codewords: Any  # As real and imaginary parts, since a file may change.
    version: str = __version__
    unused: list[str] = dataclasses.field(default_factory=list)  # Keys that had no effect.

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, "format_version": FORMAT_VERSION, **dataclasses.asdict(self)}

    @classmethod
    def load(cls, path: str | Path) -> "Result":
        """Reads what `save` wrote as JSON."""
        try:
            stored = json.loads(decode(read_bytes(Path(path), 64 << 20)))
            if (stored.pop("format"), stored.pop("format_version")) != (FORMAT, FORMAT_VERSION):
                raise ValueError(f"this release reads version {FORMAT_VERSION} of '{FORMAT}'")
            stored["scenario"] = Scenario().replace(**stored["scenario"])
            return cls(**stored | {"points": [Point(**point) for point in stored["points"]]})
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
            raise ValueError(f"{path} is not a result that can be read: {error}") from None

    def _axis(self) -> tuple[str, str]:
        return ("snr_db", "SNR") if self.scenario.snr_db else ("ebn0_db", "Eb/N0")

    def __str__(self) -> str:
        key, label = self._axis()
        rsma = self.scenario.access == "rsma"
        last = ["common BER", "private BER", "bit/s/Hz"] if rsma else ["worst user's BER"]
        rows = [[f"{label} dB", "frames", "BER", "SER", "BLER", *last]]
        for point in self.points:
            rates = point.users["ber"]
            rows.append(
                [f"{getattr(point, key):g}", str(point.frames), *map(point._shown, METRICS)]
            )
            # Without errors, only whole frames count as trials.
            bound = f"below {1 - TAIL ** (1 / point.frames):.1e}"
            for rate in [rates[0], sum(rates[1:]) / (len(rates) - 1)] if rsma else [max(rates)]:
                rows[-1].append(f"{rate:.2e}" if rate else bound)
            rows[-1] += [f"{point.bits_per_cell:.2f}"] if rsma else []
        return table(rows)

    def save(self, path: str | Path) -> None:
        """The file's ending picks JSON, CSV or a plot."""
        path = Path(path)
        if path.suffix.lower() not in SUFFIXES:
            raise ValueError(f"the output is {path}; it must end in one of {', '.join(SUFFIXES)}")
        with naming(path):
            if path.suffix.lower() == ".json":
                path.write_text(json.dumps(self.to_dict()) + "\n")
            elif path.suffix.lower() == ".csv":
                path.write_text(self._csv(), "utf-8")
            else:
                self._plot().savefig(path)

    def _csv(self) -> str:
        origin = {"seed": self.seed, "version": self.version, **dataclasses.asdict(self.scenario)}
        origin |= dict.fromkeys(self.unused, "")
        del origin["ebn0_db"], origin["snr_db"]
        stream = io.StringIO()
        writer = csv.writer(stream, lineterminator="\n")
        for index, point in enumerate(self.points):
            row: dict[str, Any] = {"ebn0_db": point.ebn0_db, "frames": point.frames}
            for metric in METRICS:
                low, high = point.intervals[metric]
                row |= {
                    metric: getattr(point, metric),
                    f"{metric}_low": low,
                    f"{metric}_high": high,
                }
            for metric in METRICS:
                row |= {
                    f"{metric}_user{user}": rate for user, rate in enumerate(point.users[metric])
                }
            row |= {"snr_db": point.snr_db, "bits_per_cell": point.bits_per_cell} | origin
            if index == 0:
                writer.writerow(row)
            writer.writerow(map(_as_cell, row.values()))
        return stream.getvalue()

    def _plot(self) -> Any:
        figure = new_figure()
        axes = figure.subplots()
        key, label = self._axis()
        for index, metric in enumerate(METRICS):
            rates = [
                (getattr(p, key), getattr(p, metric), *p.intervals[metric]) for p in self.points
            ]
            draw_estimates(axes, rates, True, label=metric.upper(), color=f"C{index}", marker="o")
        axes.set(xlabel=f"{label} (dB)", ylabel="Error rate, with 95% interval")
        axes.set_title(
            f"{self.scenario.name}: {self.scenario.waveform}, {self.scenario.receiver}",
            parse_math=False,
        )
        axes.legend()
        return figure


def _as_cell(value: object) -> object:
    """Keeps a spreadsheet from taking text for a formula."""
    is_formula = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_formula else value

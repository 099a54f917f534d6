# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds an inspection from a flowgraph, and writes what it found."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from gnuradio import gr

from .._settings import Options, option
from ..blocks._files import FileBlock
from ..inspection._arrays import save_arrays
from ..inspection._findings import findings_of
from ..inspection._inspection import Inspection
from ..inspection._inspector import DEFAULT_FALSE_ALARM
from ..inspection._page import rows_of, save_page
from ..inspection._paths import LIGHT_M_S
from ..radios import _sound
from ..support._outputs import can_write, refuse_to_overwrite
from ..support._report import Report, write_each
from ..support._text import table, with_unit
from ..support._types import Samples
from ._running import Running
from ._sources import Origin, Port, Source, open_source

DEFAULT_FRAMES, SOUND_IN_AIR_M_S = 1000, 343
# A radio does not wait. What comes while so many samples are waiting is skipped.
MAX_BACKLOG = 1 << 23


@dataclass(frozen=True)
class Looking(Options):
    taps: str | None = option(
        "FILE",
        "write the first decoded frame's channel as NAME.npz or NAME.mat, which ngma link "
        "--response can play",
    )
    frames: int | None = option(
        "N", f"look at no more than this many frames (default: {DEFAULT_FRAMES})", (1, 10**5)
    )
    false_alarm: float | None = option(
        "P",
        "the chance, for each frame, that noise is listed as a path (default: "
        f"{DEFAULT_FALSE_ALARM:g})",
        (1e-12, 0.5),
    )
    carrier: float | None = option(
        "HZ",
        "the carrier frequency, from which each path gets a range and a speed (default: "
        "--frequency)",
        (1, 1e15),
    )
    wave_speed: float | None = option(
        "M/S",
        "how fast the signal travels, for range and speed (default: as light, or "
        f"{SOUND_IN_AIR_M_S} for sound)",
        (1, LIGHT_M_S),
    )


def check_reports(reports: list[Path], looking: Looking, origin: Origin) -> None:
    """Before the work: a radio's samples do not come again."""
    wanted: list[tuple[Path, tuple[str, ...]]]
    wanted = [(path, (".html", ".npz", ".mat")) for path in reports]
    wanted += [(Path(looking.taps), (".npz", ".mat"))] if looking.taps else []
    for path, suffixes in wanted:
        if path.suffix.lower() not in suffixes:
            raise ValueError(
                f"{path} is no name for this report; it must end in {' or '.join(suffixes)}"
            )
        if not can_write(path):
            raise ValueError(f"{path} cannot be written; it must be a file in a folder that exists")
    if len({path.resolve() for path, _ in wanted}) < len(wanted):
        raise ValueError("two reports have the same file; each must have its own")
    if looking.wave_speed and not (looking.carrier or origin.tuning.frequency):
        raise ValueError(f"--wave-speed is {looking.wave_speed:g}; it needs --carrier")


class _Tap(FileBlock):
    def __init__(self, take: Callable[[Samples], None], channels: int, stack: ExitStack) -> None:
        super().__init__("ngma_tap", False, channels, stack)
        self._take = take

    def _transfer(self, ports: list[Samples]) -> int:
        self._take(np.array(ports if len(ports) > 1 else ports[0]))
        return len(ports[0])


class Inspecting:
    """A recording waits for the inspection. A radio's samples queue for a thread of their own."""

    def __init__(
        self, reports: list[Path], looking: Looking, source: Source, stack: ExitStack
    ) -> None:
        refuse_to_overwrite([*reports, looking.taps], source.files)
        self._reports, self._looking, self._source, self._stack = reports, looking, source, stack
        is_sound = source.sound_carrier_hz or source.origin.names[0].startswith(_sound.SCHEME)
        self.inspection = Inspection(
            source.config,
            looking.false_alarm or DEFAULT_FALSE_ALARM,
            looking.frames or DEFAULT_FRAMES,
            source.is_corrected,
            looking.carrier or source.origin.tuning.frequency,
            looking.wave_speed or (SOUND_IN_AIR_M_S if is_sound else LIGHT_M_S),
        )
        self._taps: list[_Tap] = []
        self._waiting: queue.SimpleQueue[tuple[int, Samples] | None] = queue.SimpleQueue()
        self._queued = self._done = self._skipped = 0
        self._worker = stack.enter_context(ThreadPoolExecutor(1)).submit(self._work)
        stack.callback(self._waiting.put, None)

    def connect(self, flowgraph: gr.top_block, raw: list[Port], tuned: list[Port]) -> None:
        inspection = self.inspection
        takers: list[tuple[Callable[[Samples], None], list[Port]]]
        takers = [(self._queue if self._source.radio else inspection.add, tuned)]
        takers += [(inspection.raw.add, raw)] * (inspection.raw is not inspection.tuned)
        for take, ports in takers:
            self._taps.append(_Tap(take, len(ports), self._stack))
            for antenna, port in enumerate(ports):
                flowgraph.connect(port, (self._taps[-1], antenna))

    def _queue(self, samples: Samples) -> None:
        # Once behind, catch up first: scraps of samples would hold no frame.
        if self._queued - self._done > (0 if self._skipped else MAX_BACKLOG):
            self._skipped += samples.shape[-1]
        elif not self.inspection.is_full:
            self._queued += samples.shape[-1]
            self._waiting.put((self._skipped, samples))
            self._skipped = 0

    def _work(self) -> None:
        while waiting := self._waiting.get():
            skipped, samples = waiting
            self.inspection.skip(skipped)
            self.inspection.add(samples)
            self._done += samples.shape[-1]

    def _summary(self) -> str:
        own, link = self.inspection, self.inspection.link
        parts = [
            f"{sum(frame.ok for frame in own.frames)} of {len(own.frames)} frames decoded, in "
            f"{with_unit(own.samples / link.sample_rate, 's')} of signal."
        ]
        if own.is_full:
            parts.append("No later frame was looked at; --frames allows more.")
        if own.skipped_samples:
            parts.append(
                f"{with_unit(own.skipped_samples / link.sample_rate, 's')} came too fast to be "
                "looked at."
            )
        if own.with_arrays < len(own.frames):
            parts.append(
                f"Only the first {own.with_arrays} frames keep their cells, LLRs and taps."
            )
        if own.frames and not any(frame.paths for frame in own.frames):
            parts.append(
                "No paths are listed, since the link has several transmitters or its frames have "
                "over 4 million samples."
            )
        return " ".join(parts)

    def finish(self, is_cut_short: bool) -> Report:
        """Writes the files too."""
        self._waiting.put(None)
        self._worker.result()
        looking, inspection = self._looking, self.inspection
        inspection.finish()
        findings = findings_of(inspection, bool(self._source.sound_carrier_hz))
        lines, frames = [self._summary()], inspection.frame_fields()
        lines[0] += " Interrupted: nothing later was looked at." * is_cut_short

        def save(path: Path) -> None:
            if path.suffix.lower() == ".html":
                save_page(
                    path,
                    inspection,
                    findings,
                    ", ".join(self._source.origin.names),
                    lines[0],
                    is_cut_short,
                )
            else:
                save_arrays(path, inspection, findings)

        unwritten = write_each(self._reports, save)
        if measured := [frame for frame in frames if frame["snr_db"] is not None]:
            snr_db, evm_db, cfo_hz = (
                np.median([own[name] for own in measured])
                for name in ("snr_db", "evm_db", "cfo_hz")
            )
            lines.append(
                f"At the median: SNR {snr_db:.1f} dB, EVM {evm_db:.1f} dB, offset {cfo_hz:z.0f} Hz."
            )
        example = inspection.example()
        if example and example.paths:
            lines.append(f"The paths of the frame at {1e3 * example.time_s:z.3f} ms:")
            lines.append(table(rows_of(list(map(inspection.path_fields, example.paths)))))
        if looking.taps and example and example.ok:
            unwritten += write_each([Path(looking.taps)], example.channel().save)
        elif looking.taps:
            lines.append(f"{looking.taps} is not written, as no frame decoded.")
        lines += [f"- {own.text} {own.cure}" for own in findings]
        lines += ["Nothing is wrong."] * (not findings and not is_cut_short)
        fields = {
            "findings": list(map(asdict, findings)),
            "frames": frames,
            "frames_with_arrays": inspection.with_arrays,
            "skipped_samples": inspection.skipped_samples,
        }
        lost = bool(inspection.packets_failed or not inspection.packets_ok or is_cut_short)
        return Report(fields, "\n".join(lines), lost, unwritten=unwritten)


def inspect(origin: Origin, reports: list[Path], looking: Looking) -> Report:
    check_reports(reports, looking, origin)
    stopping = threading.Event()
    with ExitStack() as stack:
        source = open_source(origin, stopping, stack)
        source.excerpt.is_wanted = False
        inspecting, flowgraph = Inspecting(reports, looking, source, stack), gr.top_block()
        inspection = inspecting.inspection
        inspecting.connect(flowgraph, *source.connect(flowgraph))
        with Running(flowgraph, lambda: f"{len(inspection.frames)} frames", stopping) as running:
            running.wait(lambda: inspection.is_full)
        report = inspecting.finish(running.interrupted)
    more = {"sample_rate": source.config.sample_rate, "interrupted": running.interrupted}
    return replace(report, fields=report.fields | more)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Settles what a scenario leaves open: the parts that go together, and the sizes."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from .._native import MAX_ANTENNAS, MAX_DOPPLER, PULSE_TAPS
from ..channel._draws import extent_of
from ..codebook import Codebook
from ..support._types import Samples
from ..support._values import AUTO, require
from ._experiment import RUN
from ._keys import CHANNEL_KEYS, DEFAULTS, KEYS, RSMA_GRID, check
from ._own_parts import OwnParts
from ._scenario import GIVEN, OWN_PART, Scenario
from ._translator import channel_of, detector_use, experiment_of, idle_keys

MIN_ESTIMATED_TAPS = 4
# What the synchroniser follows, in cycles per symbol period.
MAX_CARRIER_OFFSET = 3 / 64


def qam_points(modulation: str) -> Samples:
    qam = _native.Qam(modulation)
    labels = np.arange(2**qam.bits_per_symbol)[:, None] >> np.arange(qam.bits_per_symbol)[::-1]
    return qam.map((labels & 1).ravel())


def _codebook_of(scenario: Scenario, given: Any) -> Codebook:
    """QAM is a codebook too: one user on one resource."""
    points = qam_points(scenario.modulation)[:, None]
    if not scenario._scheme.reads("codebook"):
        return Codebook(np.tile(points, (1, 1, scenario._scheme.streams)))
    if given is not None:
        codebook = Codebook(getattr(given, "codewords", given))
    elif scenario.codebook == GIVEN:
        raise ValueError("codebook was a Codebook, which a scenario does not keep; give it again")
    else:
        codebook = Codebook.find(scenario.codebook)
    if scenario.modulation == "qpsk":
        return codebook
    signatures = codebook.codewords[:, :1] / qam_points("qpsk")[0]
    if codebook.size != 4 or not np.allclose(
        signatures * qam_points("qpsk")[:, None], codebook.codewords, atol=1e-3
    ):
        raise ValueError(
            f"modulation is {scenario.modulation!r}; only a linear codebook can have another than "
            "qpsk"
        )
    return Codebook(signatures * points)


def _with_parts(scenario: Scenario, given: Any) -> tuple[Scenario, Codebook]:
    for key in ("access", *RUN, *CHANNEL_KEYS):
        check(key, getattr(scenario, key))
    stated, scheme = scenario._stated(), scenario._scheme
    if scenario.realism in ("pilots", "frames") and scenario.estimator == "known":
        scenario = scenario if "estimator" in stated else scenario._settled(estimator="basis")
    if scenario.codebook == AUTO and scheme.reads("codebook"):
        scenario = scenario._settled(codebook=scheme.default_of("codebook"))
    if scheme.streams > 1 and "antennas" not in stated:
        scenario = scenario._settled(antennas=scheme.streams)
    require("antennas", scenario.antennas, (scheme.streams, MAX_ANTENNAS))
    codebook = _codebook_of(scenario, given)
    try:
        detector_use(scenario, codebook)
    except ValueError:
        # The scenario's own receiver was for another access scheme.
        if "receiver" in stated:
            raise
        scenario = scenario._settled(receiver="auto")
    return scenario, codebook


def _open_sizes(scenario: Scenario, was_sized: bool) -> set[str]:
    sizes = {"n", "prefix", "doppler_bins", "c1", "c2"}
    auto = {key for key in sizes if getattr(scenario, key) == AUTO}
    if scenario._has_pilots:
        # The papers' sizes leave no room for a pilot, and their chirp rates suit none.
        auto |= ({"c1", "c2"} if was_sized else sizes - {"n"}) - scenario._stated()
    return auto


def _extent(scenario: Scenario, parts: OwnParts) -> tuple[float, float, bool]:
    return extent_of(channel_of(scenario, parts), scenario.sample_rate)


def _without_idle_changes(
    scenario: Scenario, causes: dict[str, str]
) -> tuple[Scenario, dict[str, str]]:
    """Checks each idle key that the user changed, and puts it back. Returns their warnings too."""
    base, remarks = scenario._base_values(), {}
    for key, value in scenario._values().items():
        if key in causes and value not in (base[key], DEFAULTS[key], AUTO):
            if not str(value).startswith(OWN_PART):
                check(key, value)
            remarks[key] = f"{key} is {value}, but has no effect: {causes[key]}"
    return scenario._settled(**{key: base[key] for key in remarks}), remarks


def _is_too_short(scenario: Scenario, parts: OwnParts, auto: set[str]) -> bool:
    """Whether the prefix, made for the scenario's own channel, fails the one that it has now."""
    if auto & {"n", "prefix"}:
        return False
    is_estimated = scenario._level != "known"
    return bool(math.ceil(_extent(scenario, parts)[0]) + is_estimated > scenario.prefix)


def _at_its_rate(scenario: Scenario) -> Scenario:
    """Shifts that suit the scenario's own rate follow a far lower one, unless the user set them."""
    ratio = scenario.sample_rate / scenario._base_values()["sample_rate"]
    most_doppler = MAX_DOPPLER if scenario._level == "frames" else 0.5
    limits = {"doppler_hz": most_doppler, "user_cfo_hz": most_doppler, "cfo_hz": MAX_CARRIER_OFFSET}
    return scenario._settled(
        **{
            key: ratio * getattr(scenario, key)
            for key, most in limits.items()
            if key not in scenario._stated()
            and 0 < ratio < 1
            and abs(getattr(scenario, key)) > most * scenario.sample_rate
        }
    )


def _pilots_bins(
    scenario: Scenario, n: int, taps: int, doppler_hz: float, transmitters: int
) -> int:
    """Near a plan's limit the estimate has a floor, so this plans for twice that if it fits."""
    # Like OTFS, rate splitting needs bins that divide n.
    kind = "otfs" if scenario.waveform == "otfs" or scenario._scheme.has_layers else "afdm"
    plan = partial(
        _native.plan_waveform, n, scenario.sample_rate, (taps - 1) / scenario.sample_rate
    )
    fewest = plan(doppler_hz, 0, kind).doppler_bins
    with suppress(ValueError):
        ample = plan(2 * doppler_hz, 0, kind).doppler_bins
        if (transmitters + 1) * max(taps, MIN_ESTIMATED_TAPS) * ample <= n / 2:
            return ample
    return fewest


def _sized(
    scenario: Scenario, codebook: Codebook, parts: OwnParts, auto: set[str], idle: set[str]
) -> Scenario:
    n = scenario.n
    sizes: dict[str, Any] = {}
    if "n" in auto:
        sizes = {key: scenario._scheme.default_of(KEYS[key].name) for key in auto - {"c1", "c2"}}
        auto, n = auto - set(sizes), sizes["n"]
    require("n", n, (1, 65536))
    if not scenario._has_pilots and "n" not in scenario._stated():
        is_gfdm = scenario.waveform == "gfdm" and "waveform" not in idle
        unit = math.lcm(codebook.resources, max(scenario.subsymbols, 1) if is_gfdm else 1)
        sizes["n"] = n = n // unit * unit or n
    if not auto:
        return scenario._settled(**sizes)

    last, doppler_hz, is_whole = _extent(scenario, parts)
    is_framed = scenario._level == "frames"
    taps = math.ceil(last) + 1 + (PULSE_TAPS if is_framed or not is_whole else 0)
    if scenario._has_pilots or scenario._scheme.has_layers:
        # The link chooses the chirp rates.
        chosen = {"prefix": max(taps, MIN_ESTIMATED_TAPS), "c1": AUTO, "c2": AUTO}
        if "doppler_bins" in auto:
            offset_hz = scenario.user_cfo_hz if "user_cfo_hz" not in idle else 0
            users = codebook.users if scenario._scheme.has_own_channels else 1
            chosen["doppler_bins"] = _pilots_bins(scenario, n, taps, doppler_hz + offset_hz, users)
    else:
        # One sample of delay moves a cell by 2 n c1 bins, which must clear the Doppler spread.
        spread = 2 * round(doppler_hz * n / scenario.sample_rate) + 1
        chosen = {"prefix": taps - 1, "c1": spread / (2 * n), "c2": 1 / (2 * math.pi * n)}
        chosen["doppler_bins"] = max(rows for rows in range(1, math.isqrt(n) + 1) if not n % rows)
    return scenario._settled(**sizes, **{key: chosen[key] for key in auto})


class Choices:
    """A scenario with these keys changed, and with nothing left open that its parts use.

    `idle` has the keys without effect, and `remarks` a warning for each of them that was changed.
    """

    def __init__(self, scenario: str | Path | Scenario, keys: dict[str, Any]) -> None:
        parts, keys = OwnParts.take(keys)
        given = keys.get("codebook")
        given = given if isinstance(given, _native.Codebook | np.ndarray) else None
        loaded = scenario if isinstance(scenario, Scenario) else Scenario.load(scenario)
        chosen = loaded.replace(**keys | ({} if given is None else {"codebook": GIVEN}))
        require("ldpc_iterations", chosen.ldpc_iterations, (1, 1000))
        if given is None and chosen.codebook == GIVEN:
            given = vars(chosen).get("_codebook")
        chosen, codebook = _with_parts(chosen, given)
        self.parts = parts = parts.with_files_of(chosen)
        self.idle = idle_keys(chosen, codebook, parts)
        chosen, self.remarks = _without_idle_changes(chosen, self.idle)
        if chosen._level == "known":
            chosen = chosen._settled(estimator="known", pilots="auto")
        if chosen._level != "frames":
            unset = [key for key in RSMA_GRID if getattr(chosen, key) == AUTO]
            chosen = chosen._settled(**{key: DEFAULTS[key] for key in unset})
        chosen = _at_its_rate(chosen)
        auto = _open_sizes(chosen, Scenario(**loaded._base_values())._has_pilots) - set(self.idle)
        if "prefix" not in chosen._stated() and _is_too_short(chosen, parts, auto):
            auto.add("prefix")
        self.scenario = _sized(chosen, codebook, parts, auto, set(self.idle))
        self.experiment = experiment_of(self.scenario, codebook, parts)
        # What "auto" stands for, where the system need not be told.
        self.resolved = {"realism": chosen._level}
        if chosen.receiver == AUTO:
            self.resolved["receiver"] = detector_use(chosen, codebook)[0]


def common_remarks(cases: Sequence[Choices]) -> list[str]:
    """A key is idle only if no case uses it."""
    remarks = {key: text for case in cases for key, text in case.remarks.items()}
    return [text for key, text in remarks.items() if all(key in case.idle for case in cases)]

# SPDX-License-Identifier: GPL-3.0-or-later
"""The AFDM-SCMA paper."""

from functools import partial
from typing import Any

import numpy as np

from .. import analysis
from ._claims import AHEAD, ALIKE, Claim, about
from ._curves import Curve, gain_db, largest_gap_db
from ._figure import EBN0, Figure, Panel
from ._runner import Runner


def _uplink_curves(runner: Runner, paths: int, frames: int) -> dict[str, Curve]:
    # Each path is one subcarrier above the last.
    channel = {"paths": paths, "doppler_hz": 15e3 * (paths - 1)}
    cases: dict[str, dict[str, Any]] = {
        f"{waveform.upper()}, {allocation}": channel
        | {"waveform": waveform, "allocation": allocation}
        for waveform in ("afdm", "ofdm")
        for allocation in ("interleaved", "localized")
    }
    curves = {
        label: runner.sweep("afdm-scma-uplink", np.arange(0, 31, 2.5), frames, floor=1e-4, **keys)
        for label, keys in cases.items()
    }
    x, bounded = np.arange(7.5, 23, 2.5), ("AFDM, interleaved", "OFDM, localized")
    bounds = runner.map(
        lambda label: analysis.union_bound("afdm-scma-uplink", x, **cases[label]), bounded
    )
    return curves | {
        f"{label}; bound": Curve.predicted(x, bound)
        for label, bound in zip(bounded, bounds, strict=True)
    }


def uncoded_uplink(runner: Runner) -> Figure:
    """AFDM-SCMA, Fig. 7: the uncoded uplink and its union bound"""
    figure = Figure([])
    for paths, frames in [(2, 6000), (3, 2000)]:
        curves = _uplink_curves(runner, paths, frames)
        figure.panels.append(Panel(f"{paths} paths", EBN0, "BER", curves))
        afdm = curves["AFDM, interleaved"]
        figure.claims.extend(
            [
                Claim(
                    f"AFDM over localized OFDM at BER 2e-4, {paths} paths",
                    about(8),
                    gain_db(afdm, curves["OFDM, localized"], 2e-4),
                    "With the generalised MPA, OFDM too has the diversity of a user's two cells "
                    "and of the Doppler shifts",
                ),
                Claim(
                    f"AFDM's simulation over its bound at BER 2e-4, {paths} paths",
                    ALIKE,
                    gain_db(afdm, curves["AFDM, interleaved; bound"], 2e-4),
                ),
            ]
        )
    return figure


def uncoded_downlink(runner: Runner) -> Figure:
    """AFDM-SCMA, Fig. 8: the uncoded downlink"""
    sweep = partial(runner.sweep, "afdm-scma-downlink", np.arange(5, 41, 2.5), 2000, floor=5e-5)
    corrected = {
        "AFDM": sweep(),
        "AFDM; localized": sweep(allocation="localized"),
        "OTFS": sweep(waveform="otfs"),
        "OFDM": sweep(waveform="ofdm"),
        "OFDM; localized": sweep(waveform="ofdm", allocation="localized"),
        "AFDM, Chen's codebook": sweep(codebook=runner.published("Chen")),
    }
    others = {
        f"{waveform.upper()}{label}": sweep(waveform=waveform, receiver=receiver)
        for label, receiver in [
            ("; two-stage as printed", "two-stage-printed"),
            ("; cross-domain", "cross-domain"),
        ]
        for waveform in ("afdm", "ofdm")
    }
    afdm = corrected["AFDM"]
    return Figure(
        [
            Panel("Two-stage, corrected", EBN0, "BER", corrected),
            Panel("Other receivers", EBN0, "BER", others),
        ],
        [
            Claim(
                "AFDM over OFDM at BER 2e-4",
                about(8),
                gain_db(afdm, corrected["OFDM"], 2e-4),
                "OFDM wins once the MPA is given each subcarrier's own variance",
            ),
            Claim(
                "The same with the receiver as printed",
                about(8),
                gain_db(
                    others["AFDM; two-stage as printed"], others["OFDM; two-stage as printed"], 2e-4
                ),
            ),
            Claim(
                "The same with cross-domain receivers",
                None,
                gain_db(others["AFDM; cross-domain"], others["OFDM; cross-domain"], 2e-4),
            ),
            Claim(
                "The I/O codebook over Chen's at BER 1e-4",
                about(4),
                gain_db(afdm, corrected["AFDM, Chen's codebook"], 1e-4),
                unlike=runner.lacking("Chen"),
            ),
            Claim("AFDM over OTFS at BER 2e-4", ALIKE, gain_db(afdm, corrected["OTFS"], 2e-4)),
        ],
    )


def coded_downlink(runner: Runner) -> Figure:
    """AFDM-SCMA, Fig. 9: the coded downlink"""
    ebn0_db = np.arange(4.5, 14, 0.5)
    sweep = partial(runner.sweep, "afdm-scma-downlink-coded", ebn0_db, 60, floor=4e-4)
    curves = {
        "AFDM; OAMP": sweep(),
        "AFDM; turbo": sweep(receiver="turbo"),
        "AFDM; two-stage": sweep(receiver="two-stage"),
        "OTFS; OAMP": sweep(waveform="otfs"),
        "OFDM; OAMP": sweep(waveform="ofdm"),
    }
    over = partial(gain_db, curves["AFDM; OAMP"], rate=1e-3)
    return Figure(
        [Panel("EVA, 300 km/h", EBN0, "BER", curves)],
        [
            Claim(
                "AFDM over OFDM at BER 1e-3",
                about(1.5),
                over(curves["OFDM; OAMP"]),
                "The code spans 32 channels, which gives OFDM most of AFDM's diversity",
            ),
            Claim("OAMP over turbo", AHEAD, over(curves["AFDM; turbo"])),
            Claim("OAMP over two-stage", AHEAD, over(curves["AFDM; two-stage"])),
            Claim("AFDM over OTFS", ALIKE, over(curves["OTFS; OAMP"])),
        ],
    )


def coded_uplink(runner: Runner) -> Figure:
    """AFDM-SCMA, Fig. 10: the coded uplink"""
    sweep = partial(runner.sweep, "afdm-scma-uplink-coded", floor=1e-3)
    banded = partial(sweep, np.arange(5, 10, 0.25), 20)
    # The banded step costs OFDM more than AFDM, so the waveforms are compared on the dense one.
    dense = partial(sweep, frames=2, receiver="oamp-dense")
    curves = {
        "AFDM; dense OAMP": dense(np.arange(5.25, 8, 0.25)),
        "AFDM; banded OAMP": banded(),
        "AFDM; banded turbo": sweep(np.arange(6, 16), 20, receiver="turbo"),
        "OTFS; banded OAMP": banded(waveform="otfs"),
        "OFDM; dense OAMP": dense(np.arange(6.25, 9, 0.25), waveform="ofdm"),
        "OFDM; banded OAMP": banded(waveform="ofdm"),
    }
    return Figure(
        [Panel("EVA, 300 km/h", EBN0, "BER", curves)],
        [
            Claim(
                "AFDM over OFDM at BER 3e-2, dense",
                about(2),
                gain_db(curves["AFDM; dense OAMP"], curves["OFDM; dense OAMP"], 3e-2),
                "Not known",
            ),
            Claim(
                "OAMP over turbo at BER 1e-2",
                AHEAD,
                gain_db(curves["AFDM; banded OAMP"], curves["AFDM; banded turbo"], 1e-2),
            ),
        ],
    )


def state_evolution(runner: Runner) -> Figure:
    """AFDM-SCMA, Fig. 11: OAMP's error and its state evolution"""
    curves: dict[str, Curve] = {}
    claims = []
    for link, ebn0_db in [("downlink", 5), ("downlink", 8), ("uplink", 9)]:
        name = f"{link.capitalize()} at {ebn0_db} dB"
        simulated, predicted = runner.evolution(f"afdm-scma-{link}-coded", ebn0_db, 8, 1)
        # Once the codes converge, what is left is rounding.
        curves |= {name: simulated.above(1e-5), f"{name}; predicted": predicted.above(1e-5)}
        claims.append(
            Claim(
                f"{name}: largest gap from state evolution, above MSE 1e-2",
                ALIKE,
                largest_gap_db(simulated, predicted, 1e-2),
                "State evolution assumes an endless code",
            )
        )
    return Figure([Panel("Undamped", "Pass", "MSE", curves)], claims)


FIGURES = {
    "afdm-7": uncoded_uplink,
    "afdm-8": uncoded_downlink,
    "afdm-9": coded_downlink,
    "afdm-10": coded_uplink,
    "afdm-11": state_evolution,
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""The GFDM-SCMA paper. Its SNR is Es/N0, 3 dB above Eb/N0."""

from functools import partial
from typing import Any

from ._claims import AHEAD, ALIKE, Claim
from ._curves import Curve, gain_db
from ._figure import EBN0, Figure, Panel
from ._runner import Runner

EBN0_DB = (6, 10, 14, 18, 22, 26)
CHANNEL = "Eight equal paths"


def _sweep(runner: Runner, **keys: Any) -> Curve:
    return runner.sweep("gfdm-scma", EBN0_DB, 36, metric="ser", **keys)


def iterations(runner: Runner) -> Figure:
    """GFDM-SCMA, Fig. 9: iterations of BEP and of the MPA"""
    curves = {
        f"BEP {bep}, MPA {mpa}": _sweep(runner, iterations=bep, mpa_iterations=mpa)
        for bep, mpa in [(1, 1), (10, 1), (1, 10), (5, 5)]
    }
    best = curves["BEP 10, MPA 10"] = _sweep(runner)
    return Figure(
        [Panel(CHANNEL, EBN0, "SER", curves)],
        [
            Claim(
                "Ten iterations of each over five at SER 1e-2",
                ALIKE,
                gain_db(best, curves["BEP 5, MPA 5"], 1e-2),
            ),
            Claim("The same over one", AHEAD, gain_db(best, curves["BEP 1, MPA 1"], 1e-2)),
        ],
    )


def receivers(runner: Runner) -> Figure:
    """GFDM-SCMA, Fig. 10: equalisers and detectors"""
    curves = {"bep": _sweep(runner)}
    curves |= {
        name: _sweep(runner, receiver=name) for name in ("mmse", "zf", "mf", "bep-smud", "hybrid")
    }
    curves["OFDM"] = _sweep(runner, waveform="ofdm", receiver="two-stage")
    over = partial(gain_db, rate=3e-3)
    return Figure(
        [Panel(CHANNEL, EBN0, "SER", curves)],
        [
            Claim(
                "BEP over MMSE at SER 3e-3",
                AHEAD,
                over(curves["bep"], curves["mmse"]),
                "With each cell's own variance, the MMSE leaves little to gain",
            ),
            Claim(
                "BEP with the look-up table over MMSE, in SER at 26 dB",
                AHEAD,
                curves["mmse"].at(26).in_db() - curves["bep-smud"].at(26).in_db(),
                "The table decides on one resource, and so loses the second's diversity",
            ),
            Claim(
                "GFDM with MMSE over OFDM at SER 3e-3", AHEAD, over(curves["mmse"], curves["OFDM"])
            ),
            Claim(
                "OFDM over GFDM with zero forcing",
                AHEAD,
                over(curves["OFDM"], curves["zf"]),
                unlike="Here zero forcing too hands the MPA each cell's variance",
            ),
        ],
    )


FIGURES = {"gfdm-9": iterations, "gfdm-10": receivers}

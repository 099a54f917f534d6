# SPDX-License-Identifier: GPL-3.0-or-later
"""The OTFS-SCMA paper."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ._claims import AHEAD, ALIKE, Claim, Stated, about
from ._curves import Curve, gain_db, largest_gap_db
from ._figure import EBN0, Figure, Panel
from ._runner import Runner

# The paper's neighbours, counted from 0.
GRAPH = "0-1 0-2 0-5 1-2 1-4 2-3 3-4 3-5 4-5"
# The separate structures have as many rounds as the joint one has in all.
SEPARATE = {"cooperation": "separate", "rounds": 10}
AS_PRINTED = {"cooperation": "separate-printed", "rounds": 10}
FLATTENS = "The separate curve flattens, so the gap depends on where it is read"


def _codebook(runner: Runner) -> str | None:
    return runner.published("Huang", stand_in="max-med")


def _claim(runner: Runner) -> Callable[..., Claim]:
    return partial(Claim, unlike=runner.lacking("Huang"))


def _alone(runner: Runner, **keys: Any) -> Curve:
    if keys.get("access") != "single":
        keys = {"codebook": _codebook(runner)} | keys
    return runner.sweep(
        "otfs-scma", [*range(0, 22, 2), *range(24, 45, 4)], 1000, floor=1e-4, **keys
    )


def _together(runner: Runner, **keys: Any) -> Curve:
    keys = {"codebook": _codebook(runner), "graph": GRAPH} | keys
    ebn0_db = [*range(-2, 8), *range(8, 19, 2)]
    return runner.sweep("otfs-scma-cooperative", ebn0_db, 80, floor=1e-4, **keys)


def detectors(runner: Runner) -> Figure:
    """OTFS-SCMA, Fig. 9: detectors, alone and cooperating"""
    claim = _claim(runner)
    curves = {
        "Two-stage": _alone(runner, receiver="two-stage"),
        "Cross-domain": _alone(runner),
        "Cross-domain; huawei": _alone(runner, codebook="huawei"),
        "Separate; as printed": _together(runner, **AS_PRINTED),
        "Separate; before the last MPA": _together(runner, **SEPARATE),
        "Joint; as printed": _together(runner, averaging="printed"),
        "Joint; rescaled": _together(runner),
    }
    over = partial(gain_db, rate=2e-4)
    joint, alone = curves["Joint; rescaled"], curves["Cross-domain"]
    separate = curves["Separate; as printed"]
    return Figure(
        [Panel("Four paths", EBN0, "BER", curves)],
        [
            claim(
                "Cross-domain over two-stage at BER 2e-4", AHEAD, over(alone, curves["Two-stage"])
            ),
            claim(
                "The large-MED codebook over huawei",
                AHEAD,
                over(alone, curves["Cross-domain; huawei"]),
            ),
            claim(
                "Joint over separate cooperation, both as printed, at BER 1e-3",
                about(5),
                gain_db(curves["Joint; as printed"], separate, 1e-3),
                FLATTENS,
            ),
            claim(
                "The same at 2e-4", about(5), over(curves["Joint; as printed"], separate), FLATTENS
            ),
            claim(
                "The same if both are corrected",
                None,
                over(joint, curves["Separate; before the last MPA"]),
                "Most of the gap comes from sharing posteriors, not from the structure",
            ),
        ],
    )


def state_evolution(runner: Runner) -> Figure:
    """OTFS-SCMA, Fig. 10: state evolution of the detector"""
    claim = _claim(runner)
    curves: dict[str, Curve] = {}
    claims = []
    for ebn0_db in (6, 10, 14):
        simulated, predicted = runner.evolution(
            "otfs-scma", ebn0_db, 6, 60, codebook=_codebook(runner)
        )
        curves |= {f"{ebn0_db} dB": simulated, f"{ebn0_db} dB; predicted": predicted}
        claims.append(
            claim(
                f"At {ebn0_db} dB: largest gap from state evolution, above MSE 1e-3",
                ALIKE,
                largest_gap_db(simulated, predicted, 1e-3),
                "State evolution assumes endless symbols; in 128 cells, a few errors spread",
            )
        )
    return Figure([Panel("Undamped", "Pass", "MSE", curves)], claims)


def passes(runner: Runner) -> Figure:
    """OTFS-SCMA, Fig. 11: passes of the cross-domain detector"""
    claim = _claim(runner)
    curves = {"Two-stage": _alone(runner, receiver="two-stage")}
    curves |= {f"{count} passes": _alone(runner, iterations=count) for count in (2, 3)}
    curves["5 passes"] = _alone(runner)
    gain = gain_db(curves["2 passes"], curves["Two-stage"], 1e-3)
    return Figure(
        [Panel("Four paths", EBN0, "BER", curves)],
        [claim("Two passes over two-stage at BER 1e-3", AHEAD, gain)],
    )


def links(runner: Runner) -> Figure:
    """OTFS-SCMA, Fig. 12: the links between the users"""
    claim = _claim(runner)
    kinds: dict[str, dict[str, str]] = {
        "central": {"links": "central"},
        "perfect": {},
        "noisy": {"links": "noisy"},
    }
    structures = {"Joint": {}, "Separate as printed": AS_PRINTED, "Separate": SEPARATE}
    curves = {
        f"{structure}; {kind}": _together(runner, **keys, **link)
        for structure, keys in structures.items()
        for kind, link in kinds.items()
    }
    loss = partial(gain_db, curves["Joint; central"], rate=1e-3)
    close = Stated("under 1 dB", -1, 1)
    return Figure(
        [Panel("Four paths", EBN0, "BER", curves)],
        [
            claim(
                "Joint: central over perfect links at BER 1e-3",
                close,
                loss(curves["Joint; perfect"]),
            ),
            claim(
                "Joint: central over noisy links",
                close,
                loss(curves["Joint; noisy"]),
                "Two rounds do not average away noise of variance 1",
            ),
        ],
    )


def sharing(runner: Runner) -> Figure:
    """OTFS-SCMA, Fig. 13: sharing only the most reliable cells"""
    curves = {"Shares all": _together(runner)}
    curves |= {f"Shares {rate}": _together(runner, sharing_rate=rate) for rate in (0.8, 0.5, 0.2)}
    curves |= {"Alone": _alone(runner), "One user, QPSK": _alone(runner, access="single")}
    over = partial(gain_db, rate=2e-4)
    unlike = "The paper shares time samples, and this module cells"
    return Figure(
        [Panel("Joint cooperation", EBN0, "BER", curves)],
        [
            Claim(subject, paper, over(curves[better], curves[worse]), unlike=unlike)
            for subject, paper, better, worse in [
                ("Sharing all over 0.8 at BER 2e-4", ALIKE, "Shares all", "Shares 0.8"),
                ("Sharing all over 0.5", about(5), "Shares all", "Shares 0.5"),
                ("Sharing 0.5 over one user", about(7), "Shares 0.5", "One user, QPSK"),
                ("Sharing 0.2 over none", about(5), "Shares 0.2", "Alone"),
            ]
        ],
    )


FIGURES = {
    "otfs-9": detectors,
    "otfs-10": state_evolution,
    "otfs-11": passes,
    "otfs-12": links,
    "otfs-13": sharing,
}

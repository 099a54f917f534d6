# SPDX-License-Identifier: GPL-3.0-or-later
"""The SSD-SCMA paper. Of the codebooks with eight words, only its own are at hand."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..codebook import Codebook, mutual_information, union_bound
from ..codebook._bounds import chernoff_bound
from ..sim import Estimate
from ._claims import AHEAD, ALIKE, Claim, about
from ._curves import Curve, gain_db
from ._figure import EBN0, Figure, Panel
from ._runner import Runner

FADING = "Rayleigh fading"
OWN_BASELINE = "The paper's baseline is another author's codebook"


def _with_and_without(
    sweep: Callable[..., Curve], codebooks: dict[str, str | None]
) -> dict[str, Curve]:
    curves = {}
    for label, codebook in codebooks.items():
        curves[f"{label}; SSD"] = sweep(codebook=codebook)
        curves[f"{label}; plain"] = sweep(codebook=codebook, quadrature_delay=0)
    return curves


def _codebooks(runner: Runner, built_in: list[str], authors: list[str]) -> dict[str, str | None]:
    return {name: name for name in built_in} | {name: runner.published(name) for name in authors}


def _uncoded(runner: Runner, frames: int, floor: float) -> Callable[..., Curve]:
    return partial(runner.sweep, "ssd-scma", range(6, 45, 2), frames, floor=floor)


def bounds(runner: Runner) -> Figure:
    """SSD-SCMA, Fig. 4: bounds on the bit error rate"""
    curves: dict[str, Curve] = {}
    claims = []
    star = runner.published("StarQAM", stand_in="p-cb1") or ""
    for size, name, frames, chernoff_db, unlike in [
        (4, star, 3000, 2, runner.lacking("StarQAM")),
        (8, "p-cb3", 800, 3, "For M = 8 the paper has another codebook"),
    ]:
        simulated = _uncoded(runner, frames, 1e-5)(codebook=name)
        x, codebook = np.arange(10, 34, 2), Codebook.find(name)
        tight = Curve.predicted(x, union_bound(codebook, x, "ssd"))
        loose = Curve.predicted(x, chernoff_bound(codebook, x, "ssd"))
        label = f"M = {size}"
        curves |= {label: simulated, f"{label}; union bound": tight, f"{label}; Chernoff": loose}
        claims += [
            Claim(
                f"{label}: simulation over the union bound at BER 3e-5",
                ALIKE,
                gain_db(simulated, tight, 3e-5),
                unlike=unlike,
            ),
            Claim(
                f"{label}: the same over Chernoff's",
                about(chernoff_db),
                gain_db(simulated, loose, 3e-5),
                unlike=unlike,
            ),
        ]
    return Figure([Panel(f"{FADING}, with SSD", EBN0, "BER", curves)], claims)


def information(runner: Runner) -> Figure:
    """SSD-SCMA, Fig. 5: mutual information and its lower bound"""
    ebn0_db, codebook = range(-10, 21, 2), Codebook.named("ami-cb1")
    curves = {}
    for label, channel in [("SSD", "ssd"), ("Plain", "rayleigh")]:
        found = {
            x: mutual_information(codebook, x, channel, runner.count(400), runner.seed)
            for x in ebn0_db
        }
        margins = {x: 1.96 * each.standard_error for x, each in found.items()}
        curves[label] = Curve(
            {x: Estimate(i.ami, i.ami - margins[x], i.ami + margins[x]) for x, i in found.items()}
        )
        lower = [each.lower_bound for each in found.values()]
        curves[f"{label}; lower bound"] = Curve.predicted(ebn0_db, lower)
    gap = partial(Claim, unit="bits")
    return Figure(
        [Panel("ami-cb1", EBN0, "Bits in a group", curves, logarithmic=False)],
        [
            gap(
                "AMI with SSD over plain at 4 dB",
                AHEAD,
                curves["SSD"].at(4) - curves["Plain"].at(4),
            ),
            gap(
                "AMI over its bound at 4 dB",
                None,
                curves["SSD"].at(4) - curves["SSD; lower bound"].at(4),
            ),
        ],
    )


def uncoded_four(runner: Runner) -> Figure:
    """SSD-SCMA, Fig. 7: uncoded, four codewords"""
    codebooks = _codebooks(runner, ["p-cb1", "p-cb2"], ["Chen", "StarQAM", "Huang"])
    curves = _with_and_without(_uncoded(runner, 3000, 1e-5), codebooks)

    def over(better: str, worse: str) -> Estimate:
        return gain_db(curves[f"{better}; SSD"], curves[f"{worse}; plain"], 1e-5)

    return Figure(
        [Panel(FADING, EBN0, "BER", curves)],
        [
            Claim(
                "p-cb1 with SSD over Chen's without at BER 1e-5",
                about(5.5),
                over("p-cb1", "Chen"),
                unlike=runner.lacking("Chen"),
            ),
            Claim("SSD's gain for p-cb1", None, over("p-cb1", "p-cb1")),
            Claim(
                "SSD's gain for StarQAM",
                about(2),
                over("StarQAM", "StarQAM"),
                unlike=runner.lacking("StarQAM"),
            ),
            Claim(
                "SSD's gain for Huang's",
                about(6),
                over("Huang", "Huang"),
                unlike=runner.lacking("Huang"),
            ),
        ],
    )


def uncoded_eight(runner: Runner) -> Figure:
    """SSD-SCMA, Fig. 8: uncoded, eight codewords"""
    codebooks = _codebooks(runner, ["p-cb3", "p-cb4", "ami-cb2"], [])
    curves = _with_and_without(_uncoded(runner, 800, 1e-5), codebooks)
    gain = gain_db(curves["p-cb3; SSD"], curves["p-cb3; plain"], 3e-5)
    return Figure(
        [Panel(FADING, EBN0, "BER", curves)],
        [Claim("SSD's gain for p-cb3 at BER 3e-5", about(4), gain, unlike=OWN_BASELINE)],
    )


def coded_four(runner: Runner) -> Figure:
    """SSD-SCMA, Fig. 9: BICM at rate 5/6, four codewords"""
    sweep = partial(
        runner.sweep, "ssd-scma-coded", np.arange(7.5, 13, 0.25), 60, metric="bler", floor=7e-3
    )
    codebooks = _codebooks(runner, ["ami-cb1", "p-cb1"], ["StarQAM", "Chen", "GAM"])
    curves = _with_and_without(sweep, codebooks)
    over = partial(gain_db, curves["ami-cb1; SSD"], rate=1e-2)
    return Figure(
        [Panel(FADING, EBN0, "BLER", curves)],
        [
            Claim(
                "ami-cb1 with SSD over StarQAM without at BLER 1e-2",
                about(1),
                over(curves["StarQAM; plain"]),
                unlike=runner.lacking("StarQAM"),
            ),
            Claim("SSD's gain for ami-cb1", None, over(curves["ami-cb1; plain"])),
        ],
    )


def coded_eight(runner: Runner) -> Figure:
    """SSD-SCMA, Fig. 10: BICM at rate 5/6, eight codewords"""
    sweep = partial(
        runner.sweep,
        "ssd-scma-coded",
        np.arange(13, 20, 0.25),
        40,
        metric="bler",
        floor=7e-3,
        # The nearest code that fills whole symbols.
        code_k=880,
        code_n=1056,
    )
    curves = _with_and_without(sweep, _codebooks(runner, ["ami-cb2", "p-cb3"], []))
    gain = gain_db(curves["ami-cb2; SSD"], curves["ami-cb2; plain"], 1e-2)
    return Figure(
        [Panel(FADING, EBN0, "BLER", curves)],
        [Claim("SSD's gain for ami-cb2 at BLER 1e-2", about(0.75), gain, unlike=OWN_BASELINE)],
    )


FIGURES = {
    "ssd-4": bounds,
    "ssd-5": information,
    "ssd-7": uncoded_four,
    "ssd-8": uncoded_eight,
    "ssd-9": coded_four,
    "ssd-10": coded_eight,
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparisons of the SSD, GFDM and cooperation papers, in the simulator."""

import argparse
from typing import Any

import numpy as np
from gnuradio.ngma import sim


def curve(
    scenario: str, metric: str, ebn0_db: list[float], frames: int, **keys: Any
) -> list[float]:
    points = sim.run(scenario, ebn0_db=ebn0_db, frames=frames, errors=600, **keys).points
    rates = [getattr(point, metric) for point in points]
    print(
        scenario,
        metric,
        keys,
        *(f"{x}: {y:.1e}" for x, y in zip(ebn0_db, rates, strict=True)),
        flush=True,
    )
    return rates


def crossing(target: float, ebn0_db: list[float], rates: list[float]) -> None:
    logs = -np.log(np.maximum(rates, 1e-30))
    print(f"    {target:g} at {np.interp(-np.log(target), logs, ebn0_db, np.nan, np.nan):.2f} dB")


def ssd(codebook: str | None) -> None:
    """`codebook` is the baseline, Chen's in the paper."""
    for name in filter(None, ["p-cb1", codebook]):
        for delay, ebn0_db in [(0, [8.0, 12, 16, 20, 25, 28]), (16, [8.0, 12, 16, 20, 22])]:
            rates = curve("ssd-scma", "ber", ebn0_db, 60_000, codebook=name, quadrature_delay=delay)
            crossing(1e-5, ebn0_db, rates)


def coded(codebook: str | None) -> None:
    """`codebook` is the baseline, StarQAM in the paper."""
    ebn0_db = [7.5, 7.75, 8, 8.25, 8.5, 8.75, 9]
    for name in filter(None, ["ami-cb1", codebook]):
        for delay in (0, 16):
            rates = curve(
                "ssd-scma-coded", "bler", ebn0_db, 500, codebook=name, quadrature_delay=delay
            )
            crossing(1e-2, ebn0_db, rates)


def gfdm(codebook: str | None) -> None:
    cases: list[dict[str, Any]] = [
        *(
            {"receiver": name}
            for name in ("mf", "zf", "two-stage", "mmse", "bep", "bep-smud", "hybrid")
        ),
        {"receiver": "two-stage", "waveform": "ofdm"},
    ]
    for keys in cases:
        curve("gfdm-scma", "ser", [10, 14, 18, 22], 400, codebook=codebook or "huawei", **keys)
    for iterations, mpa_iterations in [(1, 1), (10, 1), (1, 10), (5, 5)]:
        curve(
            "gfdm-scma", "ser", [10, 18], 400, iterations=iterations, mpa_iterations=mpa_iterations
        )


def cooperation(codebook: str | None) -> None:
    """`codebook` is Huang's in the paper."""
    cases: list[dict[str, Any]] = [
        *({"links": links} for links in ("central", "perfect", "noisy")),
        {"averaging": "printed"},
        *({"iterations": count} for count in (1, 2)),
        *({"sharing_rate": rate} for rate in (0.2, 0.5, 0.8)),
        *(
            {"cooperation": "separate", "rounds": 10, "links": links}
            for links in ("central", "perfect", "noisy")
        ),
        {"cooperation": "separate-printed", "rounds": 10},
        {"waveform": "afdm"},
        {"cooperation": "none"},
    ]
    for keys in cases:
        curve(
            "otfs-scma-cooperative",
            "ber",
            [0, 2, 4, 6],
            512,
            codebook=codebook or "max-med",
            **keys,
        )


def main() -> None:
    parts = {part.__name__: part for part in (ssd, coded, gfdm, cooperation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("codebook", nargs="?", help="a published codebook's file")
    arguments = parser.parse_args()
    parts[arguments.part](arguments.codebook)


if __name__ == "__main__":
    main()

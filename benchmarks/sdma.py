# SPDX-License-Identifier: GPL-3.0-or-later
"""Rate splitting beside precoding alone (SDMA), as the transmitter's knowledge gets worse.

Two ports serve two users at 30 dB. Each scheme takes the fixed setting that delivers the most, on
draws of its own; that setting is then measured on others.
"""

import itertools
from typing import Any

import numpy as np
from gnuradio.ngma import sim

LINK: dict[str, Any] = {"ports": 2, "snr_db": 30, "symbols": 4, "receiver": "joint", "errors": None}
STEPS = [("bpsk", 0.3), ("qpsk", 0.3), ("qpsk", 0.5), ("qpsk", 0.75)]
STEPS += [("16qam", 0.5), ("16qam", 0.7), ("64qam", 0.6), ("64qam", 0.75), ("64qam", 0.85)]
PRIVATE: list[dict[str, Any]] = [{"modulation": name, "private_rate": rate} for name, rate in STEPS]
COMMON: list[dict[str, Any]] = [
    {"common_modulation": name, "common_rate": rate, "power_ratio_db": ratio_db}
    for name, rate, ratio_db in [
        ("qpsk", 0.5, 3),
        ("qpsk", 0.7, 6),
        ("qpsk", 0.8, 10),
        ("16qam", 0.6, 10),
        ("16qam", 0.7, 14),
        ("16qam", 0.85, 18),
        ("64qam", 0.7, 22),
    ]
]
# The smallest and weakest common stream that there can be: one cell, at a hundredth of the power.
NO_COMMON: dict[str, Any] = {"common_load": 0.005, "power_ratio_db": -20, "common_rate": 0.5}
ONLY_COMMON: dict[str, Any] = {"power_ratio_db": 40, "common_modulation": "64qam", **PRIVATE[0]}
SCHEMES = {
    "SDMA": [
        NO_COMMON | own | {"precoders": name}
        for own, name in itertools.product(PRIVATE, ("zero-forcing", "matched"))
    ],
    "RSMA": [common | own for common, own in itertools.product(COMMON, PRIVATE)],
    "Common stream alone": [ONLY_COMMON | {"common_rate": rate} for rate in (0.7, 0.8, 0.9)],
}
KNOWLEDGE: list[dict[str, Any]] = [
    {},
    *({"csit_error_db": db} for db in (-25, -20, -15, -10, -5)),
    *({"csit_age_cycles": cycles} for cycles in (0.02, 0.05, 0.1, 0.38)),
]


def goodput(frames: int, seed: int, keys: dict[str, Any]) -> float:
    return sim.run("rsma", frames=frames, seed=seed, **LINK | keys).points[0].goodput or 0


def main() -> None:
    print("Goodput in bits per symbol period:", " | ".join(SCHEMES))
    for knowledge in KNOWLEDGE:
        found = []
        for settings in SCHEMES.values():
            rough = [goodput(24, 1, knowledge | own) for own in settings]
            few = [settings[index] for index in np.argsort(rough)[-4:]]
            best = max(few, key=lambda own: goodput(160, 2, knowledge | own))
            found.append(f"{goodput(800, 0, knowledge | best):.2f}")
        print(knowledge or "exact", *found, sep=" | ", flush=True)


if __name__ == "__main__":
    main()

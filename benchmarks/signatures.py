# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for linear codebooks that beat io-downlink in the coded downlink.

An evolution strategy moves the signatures, and the simulator judges them. The winner is then
measured on frames that the search never saw. Given a folder, it saves each winner there.
"""

import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio.ngma import Codebook, sim
from gnuradio.ngma._reproduce import Runner
from numpy.typing import NDArray

Signatures = NDArray[np.complex128]  # (resources, users)

SCENARIO = "afdm-scma-downlink-coded"
QPSK = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
IO = Codebook.named("io-downlink")
GENERATIONS, PAIRS, FRAMES = 60, 10, 16


@dataclass(frozen=True)
class Family:
    is_dense: bool
    is_even: bool
    receiver: str

    def nearest(self, signatures: Signatures) -> Signatures:
        allowed = signatures if self.is_dense else signatures * IO.factor_graph
        scaled = allowed / np.linalg.norm(allowed, axis=0) if self.is_even else allowed
        return np.asarray(scaled / np.linalg.norm(scaled) * np.sqrt(IO.users))


FAMILIES = {
    "even": Family(is_dense=False, is_even=True, receiver="oamp"),
    "even-dense": Family(is_dense=True, is_even=True, receiver="oamp"),
    "even-mpa": Family(is_dense=False, is_even=True, receiver="cross-domain"),
    "uneven": Family(is_dense=False, is_even=False, receiver="oamp"),
    "uneven-dense": Family(is_dense=True, is_even=False, receiver="oamp"),
}


def saved(signatures: Signatures, path: Path) -> str:
    Codebook(signatures[:, None] * QPSK[:, None]).save(path)
    return str(path)


def search(family: Family, path: Path) -> Signatures:
    rng, ebn0_db = np.random.default_rng(0), 7.0
    centre = family.nearest(IO.codewords[:, 0] / QPSK[0])
    weights = np.log((PAIRS + 0.5) / np.arange(1, PAIRS + 1))
    for generation, step in enumerate(np.geomspace(0.18, 0.025, GENERATIONS), 1):
        moves = step * rng.standard_normal((PAIRS, *centre.shape, 2)) @ [1, 1j]
        trials = np.array([family.nearest(centre + move) for move in (*moves, *-moves)])
        points = [
            sim.run(
                SCENARIO,
                codebook=saved(trial, path),
                receiver=family.receiver,
                ebn0_db=ebn0_db,
                frames=FRAMES,
                errors=None,
                seed=generation,
            ).points[0]
            for trial in trials
        ]
        best = np.argsort([point.ber for point in points])[:PAIRS]
        centre = family.nearest(np.tensordot(weights, trials[best], 1))
        # Trials without errors cannot be ranked.
        if np.median([point.bler for point in points]) < 0.06:
            ebn0_db -= 0.1
    return centre


def threshold(codebook: str, receiver: str) -> str:
    ebn0_db = np.arange(6.5, 10, 0.25)
    curve = Runner().sweep(
        SCENARIO, ebn0_db, 1500, metric="bler", floor=0.01, codebook=codebook, receiver=receiver
    )
    return curve.crossing(0.01).describe("dB")


def main(folder: Path) -> None:
    print("Eb/N0 at a block error rate of 0.01")
    print("io-downlink", threshold("io-downlink", "oamp"), flush=True)
    for name, family in FAMILIES.items():
        path = folder / f"{name}.json"
        print(name, threshold(saved(search(family, path), path), family.receiver), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))

# SPDX-License-Identifier: GPL-3.0-or-later
"""A downlink whose users each hear it through a channel of their own, and cooperate."""

import itertools
import re
from dataclasses import replace

import numpy as np

from .._native import Consensus, CooperativeDetector
from .._settings import SCHEMES
from ..support._spelling import name_among
from ..support._values import require
from ._experiment import Experiment
from ._system import System
from ._tally import Errors


def _neighbours(graph: str, nodes: int) -> list[list[int]]:
    line = list(itertools.pairwise(range(nodes)))
    named = {
        "line": line,
        "ring": [*line, (nodes - 1, 0)] if nodes > 2 else line,
        "star": [(0, node) for node in range(1, nodes)],
        "complete": list(itertools.combinations(range(nodes), 2)),
    }
    graph = name_among(graph, named)
    if graph not in named and not re.fullmatch(r"(\s*\d{1,3}-\d{1,3}\s*(,|\s|$))+", graph):
        raise ValueError(f"graph is {graph!r}; it must be {', '.join(named)} or links as '0-1 1-2'")
    links = named.get(graph) or [(int(a), int(b)) for a, b in re.findall(r"(\d+)-(\d+)", graph)]
    neighbours: list[set[int]] = [set() for _ in range(nodes)]
    for first, second in links:
        require("a receiver in the graph", max(first, second), (0, nodes - 1))
        neighbours[first].add(second)
        neighbours[second].add(first)
    return [sorted(own) for own in neighbours]


class CooperativeSystem(System):
    """Each user's errors are counted at its own receiver."""

    def __init__(self, experiment: Experiment) -> None:
        link, run = experiment.link, experiment.run
        because = f"cooperation = {run.cooperation!r}"
        if not experiment.scheme.adds_codewords:
            suited = " or ".join(repr(name) for name, own in SCHEMES.items() if own.adds_codewords)
            raise ValueError(f"access is {link['access']!r}; with {because} it must be {suited}")
        experiment.require(
            because,
            receiver="cross-domain",
            antennas=1,
            antenna_gains=(),
            code_n=0,
            code_rate=0,
            quadrature_delay=0,
            realism="known",
        )
        super().__init__(experiment)
        consensus = Consensus(
            _neighbours(run.graph, self.codebook.users),
            run.rounds,
            links=run.links,
            link_noise=run.link_noise,
            sharing_rate=run.sharing_rate,
            averaging=run.averaging,
        )
        names = "allocation", "iterations", "damping", "mpa_iterations", "mpa_algorithm"
        self._network = CooperativeDetector(
            self.waveform, self.codebook, consensus, run.cooperation, **{k: link[k] for k in names}
        )

    def run(self, rng: np.random.Generator, ebn0_db: float, frames: int, peaks: bool) -> Errors:
        users, noise = np.arange(self.codebook.users), self.noise(ebn0_db)
        taps = self.channel.draw(rng, frames, len(users), 1)
        info, sent = self.draw_bits(rng, frames)
        samples = self.waveform.modulate(self.encoder.encode(sent))[:, None, None]
        received = self.channel.carry(rng, samples, taps, noise)
        llr = self._network.detect(received, taps, noise, int(rng.integers(2**63)))[:, users, users]
        errors = self.count_errors(info, sent, llr < 0, llr)
        return replace(errors, peaks=self.peaks(samples) if peaks else None)

# SPDX-License-Identifier: GPL-3.0-or-later
"""A downlink whose users each hear it through a channel of their own, and cooperate."""

import itertools
import re
from dataclasses import replace

import numpy as np

from .._native import Consensus, CooperativeDetector
from ..codebook import Codebook
from ._own_parts import OwnParts
from ._scenario import Scenario
from ._system import System
from ._tally import Errors
from ._values import require


def _neighbours(graph: str, nodes: int) -> list[list[int]]:
    line = list(itertools.pairwise(range(nodes)))
    named = {
        "line": line,
        "ring": [*line, (nodes - 1, 0)] if nodes > 2 else line,
        "star": [(0, node) for node in range(1, nodes)],
        "complete": list(itertools.combinations(range(nodes), 2)),
    }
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

    def __init__(self, scenario: Scenario, codebook: Codebook, parts: OwnParts) -> None:
        for key, needed in {
            "access": "scma",
            "receiver": "cross-domain",
            "antennas": 1,
            "antenna_gains": (),
            "code_n": 0,
            "code_rate": 0,
        }.items():
            if (value := getattr(scenario, key)) != needed:
                raise ValueError(
                    f"{key} is {value!r}; with cooperation = {scenario.cooperation!r} "
                    f"it must be {needed!r}"
                )
        super().__init__(scenario, codebook, parts)
        consensus = Consensus(
            _neighbours(scenario.graph, codebook.users),
            scenario.rounds,
            links=scenario.links,
            link_noise=scenario.link_noise,
            sharing_rate=scenario.sharing_rate,
            averaging=scenario.averaging,
        )
        self._network = CooperativeDetector(
            self.waveform,
            codebook,
            consensus,
            scenario.cooperation,
            allocation=scenario.allocation,
            iterations=scenario.iterations,
            damping=scenario.damping,
            mpa_iterations=scenario.mpa_iterations,
            mpa_algorithm=scenario.mpa_algorithm,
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

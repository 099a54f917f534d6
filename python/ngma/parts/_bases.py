# SPDX-License-Identifier: GPL-3.0-or-later
"""The bases. Several threads may call one object, so keep nothing of a frame in it."""

from abc import ABC, abstractmethod

from numpy.typing import ArrayLike

from ._inputs import Observation, Reception, Request


class Pilots(ABC):
    """Give an object of a subclass to a link or to sim.run as `pilots`."""

    @abstractmethod
    def lay(self, request: Request) -> tuple[ArrayLike, ArrayLike]:
        """The pilot (cell,) of every symbol, and the numbers of the cells that carry data.

        The pilot is given beside data of unit power, and may lie on data cells too.
        """


class Estimator(ABC):
    """Give an object of a subclass to a link or to sim.run as `estimator`."""

    max_symbols = 4  # In one call; from 1 to 256.
    uses_data = False  # Whether to be called again as the data becomes known.

    @abstractmethod
    def estimate(self, seen: Observation) -> tuple[ArrayLike, float, float]:
        """The taps (antenna, symbol, sample, tap), the noise's variance on a sample, and the
        variance of the taps' own error, summed over them. There are up to `layout.taps` taps.
        """


class Detector(ABC):
    """Give an object of a subclass to a link, to ngma.Detector or to sim.run as `receiver`."""

    iterates = False  # Whether to be called again with the decoder's LLRs as priors.

    @abstractmethod
    def detect(self, seen: Reception) -> ArrayLike:
        """LLRs (user, symbol, bit), as ln P(0) / P(1), without each bit's own prior."""

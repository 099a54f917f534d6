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
    """Give an object of a subclass to a link or to sim.run as `estimator`.

    A subclass may set `max_symbols`, the most symbols that it gets in one call, from 1 to 256. With
    `uses_data`, it is called again as the data becomes known.
    """

    max_symbols = 4
    uses_data = False

    @abstractmethod
    def estimate(self, seen: Observation) -> tuple[ArrayLike, float, float]:
        """The taps (antenna, symbol, sample, tap), the noise's variance on a sample, and the
        variance of the taps' own error, summed over them. There are up to `layout.taps` taps.
        """


class Detector(ABC):
    """Give an object of a subclass to a link, to ngma.Detector or to sim.run as `receiver`.

    If a subclass sets `iterates`, it is called again with the decoder's LLRs as priors.
    """

    iterates = False

    @abstractmethod
    def detect(self, seen: Reception) -> ArrayLike:
        """LLRs (user, symbol, bit), as ln P(0) / P(1), without each bit's own prior."""

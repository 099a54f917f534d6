# SPDX-License-Identifier: GPL-3.0-or-later
from functools import cached_property

from .. import _native
from ._distances import minimum_euclidean_distance, minimum_product_distance


class Codebook(_native.Codebook):
    """J users' M codewords on K resources, from an array (K, M, J) at any scale.

    Codeword m carries the bits of m, most significant first. The zeros define the factor graph.
    """

    @classmethod
    def named(cls, name: str) -> "Codebook":
        """A built-in codebook; `names()` lists them."""
        return cls(cls._builtin(name).codewords)

    @cached_property
    def med(self) -> float:
        """The minimum Euclidean distance between two sums of all users' codewords."""
        return minimum_euclidean_distance(self.codewords)

    @cached_property
    def mpd(self) -> float:
        """The minimum product distance between two codewords of one user."""
        return minimum_product_distance(self.codewords)

    def __repr__(self) -> str:
        return f"<Codebook: {self.users} users, {self.size} codewords, {self.resources} resources>"

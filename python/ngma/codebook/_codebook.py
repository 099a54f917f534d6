# SPDX-License-Identifier: GPL-3.0-or-later
from functools import cached_property
from pathlib import Path

from .. import _native
from ._distances import minimum_euclidean_distance, minimum_product_distance
from ._formats import read_arrays, write
from ._layouts import find_codebook


class Codebook(_native.Codebook):
    """J users' M codewords on K resources, from an array (K, M, J) at any scale.

    Codeword m carries the bits of m, most significant first. The zeros define the factor graph.
    """

    @classmethod
    def named(cls, name: str) -> "Codebook":
        """A built-in codebook; `names()` lists them."""
        return cls(cls._builtin(name).codewords)

    @classmethod
    def load(
        cls, path: str | Path, variable: str | None = None, axes: str | None = None
    ) -> "Codebook":
        """From a MATLAB, NumPy, CSV or JSON file, in any layout of docs/codebooks.md.

        Where the file is ambiguous, the error lists the choices for `variable` or `axes`. They may
        follow its name too, as in "file.mat:CB" or "file.csv:axes=kjm4".
        """
        name = str(path)
        while ":" in name and not Path(name).exists():
            name, choice = name.rsplit(":", 1)
            if choice.startswith("axes="):
                axes = choice.removeprefix("axes=")
            else:
                variable = choice
        try:
            arrays, is_ordered = read_arrays(Path(name))
            return cls(find_codebook(arrays, variable, "kmj" if is_ordered else axes))
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None

    @classmethod
    def find(cls, name_or_path: str | Path) -> "Codebook":
        """A built-in codebook if one has this name, and else a file."""
        text = str(name_or_path)
        is_name = text in cls.names() or not (set(text) & set("./:") or Path(text).exists())
        return cls.named(text) if is_name else cls.load(text)

    def save(self, path: str | Path) -> None:
        """The file's ending picks the format: .json, .mat, .npy, .npz or .csv."""
        write(Path(path), self.codewords)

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

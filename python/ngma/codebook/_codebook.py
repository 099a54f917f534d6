# SPDX-License-Identifier: GPL-3.0-or-later
import warnings
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from . import _distances
from ._differences import factor_graph
from ._formats import read_arrays, write
from ._layouts import find_codebook
from ._search import Least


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
        cls,
        path: str | Path,
        variable: str | None = None,
        axes: str | None = None,
        parts: str | None = None,
    ) -> "Codebook":
        """From a MATLAB, NumPy, CSV or JSON file, in any layout of docs/codebooks.md.

        Where the file is ambiguous, the error lists the choices for `variable`, `axes` or `parts`.
        They may follow its name too, as in "file.mat:CB" or "file.csv:axes=kjm4".
        """
        name = str(path)
        while ":" in name and not Path(name).exists():
            name, choice = name.rsplit(":", 1)
            if choice.startswith("axes="):
                axes = choice.removeprefix("axes=")
            elif choice.startswith("parts="):
                parts = choice.removeprefix("parts=")
            else:
                variable = choice
        try:
            arrays, is_ordered = read_arrays(Path(name))
            return cls(
                find_codebook(arrays, variable, axes or ("kmj" if is_ordered else None), parts)
            )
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

    @property
    def factor_graph(self) -> NDArray[np.bool_]:
        """(K, J): which resources each user occupies."""
        return factor_graph(self.codewords)

    @property
    def user_powers(self) -> NDArray[np.float64]:
        """Each user's mean codeword energy."""
        return np.asarray(np.mean(np.sum(abs(self.codewords) ** 2, axis=0), axis=0))

    @cached_property
    def _least_distance(self) -> Least:
        return _distances.minimum_euclidean_distance(self.codewords)

    @property
    def med(self) -> float:
        """The minimum Euclidean distance between two sums of all users' codewords."""
        return _value_of("MED", self._least_distance)

    @cached_property
    def mpd(self) -> float:
        """The minimum product distance between two codewords of one user."""
        return _distances.minimum_product_distance(self.codewords)

    @cached_property
    def mmpd(self) -> float:
        """The minimum product distance if I and Q fade apart, as under signal-space diversity."""
        return _distances.minimum_product_distance(self.codewords, True)

    @cached_property
    def papr_db(self) -> float:
        """The peak over the mean power of the sums on the resources."""
        return _distances.peak_to_average_db(self.codewords)

    def diversity_order(self, ssd: bool = False) -> int:
        """The fewest resources, or with `ssd` the fewest parts, in which two sums differ."""
        return int(_value_of("diversity order", _distances.diversity_order(self.codewords, ssd)))


def _value_of(name: str, least: Least) -> float:
    if not least.is_exact:
        warnings.warn(f"this {name} is an estimate: the least that was found", stacklevel=3)
    return least.value


def warn_of_collisions(codebook: _native.Codebook) -> None:
    if _distances.sums_collide(codebook.codewords):
        warnings.warn(
            "different codewords of this codebook have the same sum, so a downlink cannot tell "
            "them apart without a code; it suits an uplink",
            stacklevel=3,
        )


def measures_of(codebook: Codebook) -> dict[str, Any]:
    searched = {
        "med": codebook._least_distance,
        "diversity_order": _distances.diversity_order(codebook.codewords, False),
        "ssd_diversity_order": _distances.diversity_order(codebook.codewords, True),
    }
    warn_of_collisions(codebook)
    return {
        "resources": codebook.resources,
        "size": codebook.size,
        "users": codebook.users,
        "factor_graph": codebook.factor_graph.astype(int).tolist(),
        "user_powers": codebook.user_powers.tolist(),
        **{
            name: least.value if name == "med" else int(least.value)
            for name, least in searched.items()
        },
        "mpd": codebook.mpd,
        "mmpd": codebook.mmpd,
        "papr_db": codebook.papr_db,
        "estimates": [name for name, least in searched.items() if not least.is_exact],
    }

# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated. docs/simulator.md explains each key."""

import dataclasses
import difflib
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .._native import Channel
from .._settings import SETTINGS
from .._spelling import name_among, number, whole_number
from .._text import decode, read_bytes

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1 << 20
BUILT_IN = Path(__file__).parent / "scenarios"
# What a scenario says in place of a name, where sim.run was given a Codebook itself.
GIVEN_CODEBOOK = "(given)"
# What it says before the class's name, where sim.run was given a part of the user's own.
OWN_PART = "(own) "

# How the keys that take a name spell each one.
NAMES = {name: tuple(setting.names) for name, setting in SETTINGS.items() if setting.names} | {
    "channel": (*(model for model in Channel.models() if model != "leo"), "equal", "rayleigh"),
    "doppler_spectrum": ("classical", "uniform", "fixed"),
    "cooperation": ("none", "joint", "separate", "separate-printed"),
    "graph": ("line", "ring", "star", "complete"),
    "links": ("central", "perfect", "noisy"),
    "averaging": ("rescaled", "printed"),
    "estimator": ("known", *SETTINGS["estimator"].names),
}


# The papers have defaults of their own for the keys below. Any other comes as it is declared.
ADDED = [
    setting
    for setting in SETTINGS.values()
    if setting.is_added and setting.name not in ("c1", "c2")
]
Keys = TypeVar("Keys", bound=type)


def _with_added_settings(keys: Keys) -> Keys:
    for setting in ADDED:
        keys.__annotations__[setting.name] = Any
        setattr(keys, setting.name, setting.default)
    return keys


@dataclass(frozen=True)
@_with_added_settings
class Scenario:
    name: str = "custom"
    ebn0_db: tuple[float, ...] = (0.0, 5.0, 10.0)
    snr_db: tuple[float, ...] = ()

    waveform: str = "afdm"
    n: int = 128
    prefix: int = 24
    c1: float = 3 / 256
    c2: float = 0.001
    doppler_bins: int = 16
    subsymbols: int = 7
    gfdm_rolloff: float = 0.5
    prototype: str = "rc"

    access: str = "scma"
    codebook: str = "io-downlink"
    modulation: str = "qpsk"
    allocation: str = "interleaved"
    quadrature_delay: int = 0
    code_k: int = 0
    code_n: int = 0

    channel: str = "eva"
    paths: int = 4
    sample_rate: float = 1.92e6
    doppler_hz: float = 1111.0
    doppler_spectrum: str = "classical"

    receiver: str = "two-stage"
    iterations: int = 10
    damping: float = 0.75
    mpa_iterations: int = 5
    mpa_algorithm: str = "sum-product"
    ldpc_iterations: int = 8
    hybrid_snr_db: float = 24.0

    cooperation: str = "none"
    graph: str = "ring"
    rounds: int = 2
    links: str = "perfect"
    link_noise: float = 1.0
    sharing_rate: float = 1.0
    averaging: str = "rescaled"

    users: int = 2
    c1_prime: int = 8
    guard: int = 16
    pilot_db: float = 15.0
    pilot_layout: str = "clean"
    common_modulation: str = "qpsk"
    common_load: float = 1.0
    power_ratio_db: float = 10.0
    common_rate: float = 0.0
    private_rate: float = 0.0
    symbols: int = 1
    ports: int = 1
    precoders: str = "zero-forcing"
    estimator: str = "known"
    refinements: int = 2

    @staticmethod
    def names() -> list[str]:
        """The built-in scenarios."""
        return sorted(path.stem for path in BUILT_IN.glob("*.toml"))

    @classmethod
    def load(cls, source: str | Path) -> "Scenario":
        """A built-in scenario, or a TOML file. Its `base` may name a built-in one."""
        name = str(source) if Path(source).is_file() else name_among(str(source), cls.names())
        is_built_in = isinstance(source, str) and name in cls.names()
        path = BUILT_IN / f"{name}.toml" if is_built_in else Path(source)
        if not path.exists() and not path.suffix:
            raise ValueError(f"the scenario is {source!r}; {_suggestion(str(source), cls.names())}")
        try:
            loaded = cls._from_file(path)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path}: {error}") from None
        return loaded._based_on(loaded) if is_built_in else loaded

    def _based_on(self, base: "Scenario") -> "Scenario":
        """Remembers what the user started from. It is no key, so it stays out of any file."""
        vars(self)["_base"] = dataclasses.asdict(base)
        return self

    def _base_values(self) -> dict[str, Any]:
        base: dict[str, Any] = vars(self).get("_base") or dataclasses.asdict(Scenario())
        return base

    @classmethod
    def _from_file(cls, path: Path) -> "Scenario":
        try:
            keys = tomllib.loads(decode(read_bytes(path, MAX_FILE_BYTES)))
        except tomllib.TOMLDecodeError as error:
            raise ValueError(
                f"it is not TOML: {error}. "
                "Text needs straight quotes, and a path with backslashes 'single' ones"
            ) from None
        if not keys:
            raise ValueError("it is empty; it must set at least one key")
        if (version := keys.pop("version", FORMAT_VERSION)) != FORMAT_VERSION:
            raise ValueError(
                f"its version is {version!r}; this release reads version {FORMAT_VERSION}"
            )
        base = keys.pop("base", None)
        base = name_among(base, cls.names()) if isinstance(base, str) else base
        if base is not None and base not in cls.names():
            raise ValueError(f"base is {base!r}; {_suggestion(str(base), cls.names())}")
        # A codebook's file is named from where the scenario lies.
        if isinstance(codebook := keys.get("codebook"), str) and "." in codebook:
            keys["codebook"] = str(path.parent / codebook.replace("\\", "/"))
        return (cls.load(base) if base else cls()).replace(**{"name": path.stem, **keys})

    def replace(self, /, **changes: Any) -> "Scenario":
        """A copy with some keys changed."""
        defaults = dataclasses.asdict(Scenario())
        for key in changes:
            if key not in defaults:
                raise ValueError(
                    f"{key!r} is no key of a scenario; {_suggestion(key, list(defaults))}"
                )
        if "ebn0_db" in changes:
            changes.setdefault("snr_db", ())
        changed = dataclasses.replace(
            self, **{key: _like(defaults[key], key, value) for key, value in changes.items()}
        )
        return changed._based_on(Scenario(**self._base_values()))

    def _added(self) -> dict[str, Any]:
        return {setting.name: getattr(self, setting.name) for setting in ADDED}

    @property
    def _has_pilots(self) -> bool:
        """Whether its symbols are a link's. Rate splitting has a pilot of its own."""
        return self.access != "rsma" and (
            self.estimator != "known" or self._added()["pilots"] != "auto"
        )


def _suggestion(word: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(word.lower().replace("-", "_"), known, 1, 0.5)
    guess = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}It must be one of {', '.join(known)}"


def _like(default: object, key: str, value: Any) -> Any:
    if default is None:
        return (
            None
            if value is None
            else _like(0 if SETTINGS[key].type == "whole" else 0.0, key, value)
        )
    if isinstance(default, tuple):
        value = value.split(",") if isinstance(value, str) else value
        values = list(value) if hasattr(value, "__iter__") else [value]
        if not bool(default) <= len(values) <= 1000:
            raise ValueError(f"{key} has {len(values)} values; it must have from 1 to 1000")
        return tuple(_like(0.0, key, item) for item in values)
    if isinstance(default, str):
        if isinstance(value, str | Path):
            return name_among(str(value), NAMES.get(key, ()))
        raise ValueError(f"{key} is {value!r}; it must be a name in quotes")
    whole = isinstance(default, int)
    found = None if isinstance(value, bool) else (whole_number if whole else number)(value)
    if found is None or not abs(found) < (2**31 if whole else 1e12):
        raise ValueError(
            f"{key} is {value!r}; it must be a {'whole ' * whole}number of moderate size"
        )
    return found


def require(name: str, value: Any, allowed: Any) -> None:
    """`allowed` is a list of names, or a pair of bounds."""
    if isinstance(allowed, list):
        if value not in allowed:
            raise ValueError(f"{name} is {value!r}; it must be one of {', '.join(allowed)}")
    elif not allowed[0] <= value <= allowed[1]:
        raise ValueError(f"{name} is {value:g}; it must be from {allowed[0]:g} to {allowed[1]:g}")

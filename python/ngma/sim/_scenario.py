# SPDX-License-Identifier: GPL-3.0-or-later
"""What is simulated. docs/simulator.md explains each key."""

import dataclasses
import difflib
import math
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .._link_config import LinkConfig
from .._link_file import LinkFile, stored_codebook
from .._native import Channel
from .._settings import SETTINGS
from .._spelling import name_among, number
from .._text import decode, read_bytes
from ..planning._plan import LinkPlan
from ._values import AUTO, as_list, as_number, as_paths, as_text

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1 << 20
BUILT_IN = Path(__file__).parent / "scenarios"
# What a scenario says in place of a name, where sim.run was given the thing itself.
GIVEN = "(given)"
# What it says before the class's name, where sim.run was given a part of the user's own.
OWN_PART = "(own) "

# How the keys that take a name spell each one.
NAMES = {name: tuple(setting.names) for name, setting in SETTINGS.items() if setting.names} | {
    "channel": (*Channel.models(), "rayleigh"),
    "correlation": ("low", "medium", "high"),
    "grid": ("none", "delay", "doppler", "both"),
    "realism": ("auto", "known", "pilots", "frames"),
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
    if setting.is_added and setting.name not in ("c1", "c2", "ports", "sounding_interval")
]
# The emulator's settings that are keys under their own names. None stands for an infinite one.
CHANNEL_SHAPE = (
    "delay_spread_s",
    "longest_path_s",
    "speed_m_s",
    "mast_spacing_m",
    "mast_distance_m",
)
AMPLIFIER = ("amplifier_backoff_db", "amplifier_smoothness")
RECEIVER_INPUT = (
    "interference_dbc",
    "interference_offset_hz",
    "interference_angle_deg",
    "converter_bits",
    "converter_backoff_db",
)
OSCILLATORS = ("cfo_hz", "clock_ppm", "phase_noise_hz")
MIXER = ("iq_gain_db", "iq_phase_deg", "dc_dbc")
EMULATED = {
    key: value if math.isfinite(value) else None
    for key, value in Channel().settings.items()
    if key in (*CHANNEL_SHAPE, *AMPLIFIER, *RECEIVER_INPUT, *OSCILLATORS, *MIXER)
}
SWITCHED_OFF = {"amplifier_backoff_db": math.inf, "dc_dbc": -math.inf, "csit_error_db": -math.inf}
RSMA_GRID = ("users", "c1_prime", "guard", "pilot_db")
MAY_BE_AUTO = ("n", "prefix", "c1", "c2", "doppler_bins", "user_delay_s", *RSMA_GRID)
NOT_IN_A_SCENARIO = ("channel_taps", "slot_bytes", "threads")
FILES = ("codebook", "response", "interference")
Keys = TypeVar("Keys", bound=type)


def _with_added_settings(keys: Keys) -> Keys:
    for name, default in ({own.name: own.default for own in ADDED} | EMULATED).items():
        keys.__annotations__[name] = Any
        setattr(keys, name, default)
    return keys


@dataclass(frozen=True)
@_with_added_settings
class Scenario:
    """What to simulate. Its fields are the keys that docs/simulator.md explains."""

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
    paths: Any = 4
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

    realism: str = "auto"
    code_rate: float = 0.0
    grid: str = "delay"
    response: str = ""
    interference: str = ""
    packet_bytes: int = 100
    samples_per_symbol: float = 2.0
    rolloff: float = 0.25
    backoff_db: float = 12.0
    plan_snr_db: float = 25.0
    user_cfo_hz: float = 1000.0
    user_delay_s: Any = AUTO
    user_power_db: float = 6.0

    correlation: str = "low"
    antenna_gains: tuple[float, ...] = ()
    csit_error_db: float | None = None
    csit_age_cycles: float = 0.0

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
        return loaded._as_base() if is_built_in else loaded

    def _with_origin(self, base: dict[str, Any], stated: set[str]) -> "Scenario":
        """Remembers what the user started from and set. These are no keys, and are in no file."""
        vars(self).update(_base=base, _set=stated)
        return self

    def _as_base(self) -> "Scenario":
        return self._with_origin(self._values(), set())

    def _values(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}

    def _base_values(self) -> dict[str, Any]:
        base: dict[str, Any] = vars(self).get("_base", DEFAULTS)
        return base

    def _stated(self) -> set[str]:
        """The keys that the user set, even if to the value that they had."""
        changed = {key for key, value in self._base_values().items() if getattr(self, key) != value}
        return changed | set(vars(self).get("_set", ()))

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
        # Files are named from where the scenario lies.
        for key in FILES:
            if isinstance(file := keys.get(key), str) and "." in file:
                keys[key] = str(path.parent / file.replace("\\", "/"))
        return (cls.load(base) if base else cls()).replace(**{"name": path.stem, **keys})

    def replace(self, /, **changes: Any) -> "Scenario":
        """A copy with some keys changed."""
        defaults = DEFAULTS
        for key in changes:
            if key not in defaults:
                raise ValueError(
                    f"{key!r} is not a key of a scenario; {_suggestion(key, list(defaults))}"
                )
        if "ebn0_db" in changes:
            changes.setdefault("snr_db", ())
        changed = dataclasses.replace(
            self, **{key: _like(defaults[key], key, value) for key, value in changes.items()}
        )
        return changed._with_origin(self._base_values(), self._stated() | set(changes))

    def with_link(self, link: LinkPlan | str | Path) -> "Scenario":
        """A copy that sends the whole frames of a plan, or of a link file. The channel stays."""
        file = link._file if isinstance(link, LinkPlan) else LinkFile.load(Path(link))
        settings = LinkConfig(**file.settings).settings
        keys = {key: settings[key] for key in file.settings if key not in NOT_IN_A_SCENARIO}
        keys |= {key: settings[key] for key in ("access", "waveform", "n", "doppler_bins")}
        keys |= {"prefix": settings["channel_taps"], "realism": "frames", **file.traffic}
        keys["sample_rate"] = settings["sample_rate"] / settings["samples_per_symbol"]
        keys["samples_per_symbol"] = settings["samples_per_symbol"]
        if settings["access"].startswith("scma"):
            keys["codebook"] = stored_codebook(settings["codebook"])
            if not isinstance(keys["codebook"], str):
                keys["codebook"] = GIVEN
        return self.replace(**keys)

    def _settled(self, **values: Any) -> "Scenario":
        """With values that the simulator chose, and that so count as no change of the user's."""
        settled = dataclasses.replace(self, **values)
        return settled._with_origin(self._base_values() | values, self._stated() - set(values))

    def _added(self) -> dict[str, Any]:
        return {setting.name: getattr(self, setting.name) for setting in ADDED}

    @property
    def _level(self) -> str:
        """The realism, with auto resolved."""
        if self.realism != "auto":
            return self.realism
        has_own_pilots = self.access != "rsma" and self._added()["pilots"] != "auto"
        return "pilots" if self.estimator != "known" or has_own_pilots else "known"

    @property
    def _has_pilots(self) -> bool:
        """Whether its symbols are a link's. Rate splitting has a pilot of its own."""
        return self._level == "frames" or (self._level == "pilots" and self.access != "rsma")

    @property
    def _antennas(self) -> int:
        antennas: int = self._added()["antennas"]
        return antennas

    @property
    def _streams(self) -> int:
        """Those that one transmitter sends from ports of their own."""
        return 2 if self.access == "two-stream" else 1

    @property
    def _has_own_channels(self) -> bool:
        """Whether each user's cells pass a channel of their own."""
        return self.access in ("scma-uplink", "two-stream")

    @property
    def _model(self) -> str:
        """The channel, or what takes its place."""
        if self.response:
            return "a response"
        return "a list of paths" if isinstance(self.paths, tuple) else self.channel


DEFAULTS = Scenario()._values()


def _suggestion(word: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(word.lower().replace("-", "_"), known, 1, 0.5)
    guess = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}It must be one of {', '.join(known)}"


def _like(default: object, key: str, value: Any) -> Any:
    if key in MAY_BE_AUTO and isinstance(value, str) and value.strip().lower() == AUTO:
        return AUTO
    if key == "paths":
        return as_paths(value)
    if isinstance(default, tuple):
        return tuple(as_number(key, item) for item in as_list(key, value, bool(default)))
    if isinstance(default, str) and key not in MAY_BE_AUTO:
        return name_among(as_text(key, value), NAMES.get(key, ()))
    if default is None and (value is None or number(value) == SWITCHED_OFF.get(key, math.nan)):
        return None
    is_whole = key in SETTINGS and default is None and SETTINGS[key].type == "whole"
    return as_number(key, value, is_whole or isinstance(default, int) or key == "converter_bits")

# SPDX-License-Identifier: GPL-3.0-or-later
"""An experiment as users write it: a flat list of keys, which docs/simulator.md explains."""

import dataclasses
import difflib
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from .._settings import SCHEMES, Scheme
from ..link._config import PLANNED, LinkConfig
from ..link._file import LinkFile, stored_codebook
from ..planning._plan import LinkPlan
from ..support._spelling import name_among
from ..support._text import decode, read_bytes
from ..support._values import AUTO
from ._keys import DEFAULTS, FILES, LINK_KEYS, as_value

FORMAT_VERSION = 1
MAX_FILE_BYTES = 1 << 20
BUILT_IN = Path(__file__).parent / "scenarios"
# What a scenario says in place of a name, where sim.run was given the thing itself.
GIVEN = "(given)"
# What it says before the class's name, where sim.run was given a part of the user's own.
OWN_PART = "(own) "
Keys = TypeVar("Keys", bound=type)


def _with_keys(kind: Keys) -> Keys:
    for name, default in DEFAULTS.items():
        kind.__annotations__[name] = Any
        setattr(kind, name, default)
    return kind


@dataclass(frozen=True)
@_with_keys
class Scenario:
    """What to simulate. Its fields are the keys that docs/simulator.md explains."""

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...
        def __getattr__(self, key: str) -> Any: ...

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

    def _with_origin(self, base: dict[str, Any], stated: set[str], given: Any = None) -> "Scenario":
        """What the user started from and set, and a link's codebook. No file has these."""
        vars(self).update(_base=base, _set=stated, _codebook=given)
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
        for key in changes:
            if key not in DEFAULTS:
                raise ValueError(
                    f"{key!r} is not a key of a scenario; {_suggestion(key, list(DEFAULTS))}"
                )
        if "ebn0_db" in changes:
            changes.setdefault("snr_db", ())
        changed = dataclasses.replace(self, **{k: as_value(k, v) for k, v in changes.items()})
        stated = self._stated() | set(changes)
        return changed._with_origin(self._base_values(), stated, vars(self).get("_codebook"))

    def with_link(self, link: LinkPlan | str | Path) -> "Scenario":
        """A copy that sends the whole frames of a plan, or of a link file. The channel stays."""
        file = link._file if isinstance(link, LinkPlan) else LinkFile.load(Path(link))
        config = LinkConfig(**file.settings)
        settings = config.settings | {"sample_rate": config.symbol_rate}
        names = {*file.settings, "access", "waveform", "n", "doppler_bins", "channel_taps"}
        names |= {"sample_rate", "samples_per_symbol"}
        keys = {key: settings[own.name] for key, own in LINK_KEYS.items() if own.name in names}
        keys["realism"] = "frames"
        if not config._scheme.has_header:
            keys["packet_bytes"] = settings["slot_bytes"]
        if config.plan and keys.pop("code_rate", None):
            # To a link that is the highest rate that it may plan, and to a scenario every stream's.
            keys |= {key: getattr(config.plan, key) for key in PLANNED}
        if config._scheme.reads("codebook"):
            stored = stored_codebook(settings["codebook"])
            keys["codebook"] = stored if isinstance(stored, str) else GIVEN
        else:
            keys.pop("codebook", None)
        changed = self.replace(**keys | file.traffic)
        return changed._with_origin(self._base_values(), changed._stated(), settings["codebook"])

    def _settled(self, **values: Any) -> "Scenario":
        """With values that the simulator chose, and that so count as no change of the user's."""
        settled = dataclasses.replace(self, **values)
        return settled._with_origin(self._base_values() | values, self._stated() - set(values))

    @property
    def _scheme(self) -> Scheme:
        return SCHEMES[self.access]

    @property
    def _level(self) -> str:
        """The realism, with auto resolved."""
        if self.realism != AUTO:
            return str(self.realism)
        has_own_pilots = self._scheme.reads("pilots") and self.pilots != AUTO
        return "pilots" if self.estimator != "known" or has_own_pilots else "known"

    @property
    def _has_pilots(self) -> bool:
        """Whether its symbols are a link's. Rate splitting has a pilot of its own."""
        return self._level == "frames" or (self._level == "pilots" and self._scheme.reads("pilots"))

    @property
    def _model(self) -> str:
        """The channel, or what takes its place."""
        if self.response:
            return "a response"
        return "a list of paths" if isinstance(self.paths, tuple) else str(self.channel)


def _suggestion(word: str, known: list[str]) -> str:
    nearest = difflib.get_close_matches(word.lower().replace("-", "_"), known, 1, 0.5)
    guess = f"did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}It must be one of {', '.join(known)}"

# SPDX-License-Identifier: GPL-3.0-or-later
"""A link in a TOML file: docs/planning.md."""

import json
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from .._settings import OWN_PARTS, PER_STATION, SETTINGS
from ..codebook import Codebook
from ..codebook._formats import from_pairs, to_pairs
from ..support._text import decode, naming, read_bytes
from ..support._values import within

FORMAT, VERSION = "gr-ngma link", 1
MAX_BYTES = 8 << 20
TRAFFIC = ("packet_bytes", "user_delay_s", "user_cfo_hz")
MATRICES = ("port_channel", "precoders")


@dataclass(frozen=True)
class LinkFile:
    settings: dict[str, Any]  # As LinkConfig takes them.
    traffic: dict[str, Any] = field(default_factory=dict)
    planned_for: dict[str, Any] = field(default_factory=dict)  # Only for people to read.

    def save(self, path: Path) -> None:
        lines = [f'format = "{FORMAT}"', f"version = {VERSION}"]
        link = stored_settings(self.settings)
        tables = {"link": link, "traffic": self.traffic, "planned_for": self.planned_for}
        for title, table in tables.items():
            lines += ["", f"[{title}]"]
            # JSON spells these values as TOML does.
            lines += [f"{name} = {json.dumps(value)}" for name, value in table.items()]
        with naming(path):
            path.write_text("\n".join(lines) + "\n")

    @classmethod
    def load(cls, path: Path) -> "LinkFile":
        if path == Path():
            raise ValueError("the link file has no name; it must be one from `ngma plan --out`")
        try:
            found = cls._parsed(decode(read_bytes(path, MAX_BYTES)), path.parent)
            _native.LinkConfig(**found.settings)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path}: {error}") from None
        return found

    @classmethod
    def _parsed(cls, text: str, folder: Path) -> "LinkFile":
        try:
            document = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise ValueError(f"it is not TOML: {error}. Text needs straight quotes") from None
        if document.pop("format", None) != FORMAT:
            raise ValueError(f'its format must be "{FORMAT}", as `ngma plan --out` writes it')
        if (version := document.pop("version", None)) != VERSION:
            raise ValueError(f"its version is {version!r}; this release reads version {VERSION}")
        _require_among(document, ("link", "traffic", "planned_for"), "the file")
        if not ("link" in document and all(isinstance(own, dict) for own in document.values())):
            raise ValueError("it must have a table [link], and no values outside its tables")
        link, traffic = document["link"], document.get("traffic", {})
        _require_among(link, [name for name in SETTINGS if name not in PER_STATION], "[link]")
        _require_among(traffic, TRAFFIC, "[traffic]")
        return cls(
            {name: _loaded(name, value, folder) for name, value in link.items()},
            {name: _amount(name, value) for name, value in traffic.items()},
            document.get("planned_for", {}),
        )


def _require_among(table: dict[str, Any], allowed: Any, place: str) -> None:
    for name in table:
        if name not in allowed:
            raise ValueError(f"{place} has {name!r:.60}; it may have {', '.join(allowed)}")


def _amount(name: str, value: Any) -> Any:
    is_size = name == "packet_bytes"
    return within(name, str(value) if isinstance(value, bool) else value, (is_size, 1e9), is_size)


def stored_codebook(codebook: _native.Codebook) -> Any:
    """Its name if it is built in, and else its codewords."""
    for name in Codebook.names():
        known = Codebook.named(name).codewords
        if known.shape == codebook.codewords.shape and np.allclose(known, codebook.codewords):
            return name
    return to_pairs(codebook.codewords)


def stored_settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: _stored(name, value) for name, value in settings.items()}


def _stored(name: str, value: Any) -> Any:
    if name in OWN_PARTS and not isinstance(value, str):
        raise ValueError(f"{name} is a part of your own, which a file cannot hold")
    if isinstance(value, _native.Codebook):
        return stored_codebook(value)
    return to_pairs(np.array(value, complex)) if isinstance(value, list) else value


def _loaded(name: str, value: Any, folder: Path) -> Any:
    if name == "codebook" and isinstance(value, str):
        # A file is named from where the link's lies.
        return Codebook.find(folder / value.replace("\\", "/") if "." in value else value)
    if name == "codebook":
        return Codebook(from_pairs(value))
    if name in MATRICES and isinstance(value, list):
        try:
            return (np.array(value, float) @ [1, 1j]).tolist()
        except (ValueError, TypeError):
            raise ValueError(f"{name} must be rows of pairs [real, imaginary]") from None
    return value

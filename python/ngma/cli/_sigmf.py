# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata, with the `ngma` extension of docs/recordings.md."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from .. import Codebook, LinkConfig, __version__
from .._text import decode, read_bytes
from ..codebook._formats import from_pairs, to_pairs
from ._link_options import RSMA_SHARED, SHARED

EXTENSION_VERSION = 1
MAX_METADATA_BYTES = 64 << 20
DATATYPE = re.compile(r"c(f32|f64|[iu]32|[iu]16)_([lb])e|c([iu]8)(?:_[lb]e)?")


@dataclass(frozen=True)
class Recording:
    path: Path
    component: np.dtype[Any]  # The type of a real or an imaginary part.
    sample_rate: float | None = None
    link: dict[str, Any] = field(default_factory=dict)
    packet_bytes: int | None = None
    header_bytes: int = 0
    trailing_bytes: int = 0


def metadata_path(data_path: Path) -> Path:
    return data_path.with_suffix(".sigmf-meta")


def component_type(datatype: object) -> np.dtype[Any]:
    if not (match := DATATYPE.fullmatch(str(datatype))):
        raise ValueError(
            f"the sample format is {datatype!r}; it must be a complex one, as cf32_le or ci16_le"
        )
    kind = match[1] or match[3]
    return np.dtype(f"{'>' if match[2] == 'b' else '<'}{kind[0]}{int(kind[1:]) // 8}")


def read_metadata(path: Path) -> Recording:
    """`path` is either file of the pair."""
    metadata = metadata_path(path)
    if not metadata.is_file():
        raise ValueError(f"{metadata} is missing; it must lie beside the samples")
    try:
        return _recording(metadata, _load_json(metadata))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{metadata}: {error}") from None


def _load_json(path: Path) -> object:
    try:
        return json.loads(decode(read_bytes(path, MAX_METADATA_BYTES)), strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not JSON ({error})") from None


def _entry(section: object, key: str, kind: type, default: Any = None) -> Any:
    if not isinstance(section, dict):
        raise ValueError(f"{key} must lie in a JSON object")
    value = section.get(key)
    if value is None:
        return default
    if kind in (int, float):
        whole = kind is int
        if type(value) in (int, float) and 0 <= value < 2**63 and not (whole and value % 1):
            return kind(value)
        allowed = "a whole number from 0 up" if whole else "a number from 0 up"
    elif isinstance(value, kind):
        return value
    else:
        allowed = {"dict": "an object", "list": "a list", "str": "text"}[kind.__name__]
    raise ValueError(f"{key} is {value!r:.60}; it must be {allowed}")


def _recording(metadata: Path, document: object) -> Recording:
    section = _entry(document, "global", dict, {})
    if (channels := _entry(section, "core:num_channels", int, 1)) != 1:
        raise ValueError(f"core:num_channels is {channels}; it must be 1")
    headers = [
        _entry(c, "core:header_bytes", int, 0) for c in _entry(document, "captures", list, [])
    ]
    if any(headers[1:]):
        raise ValueError("a later capture has core:header_bytes; only the first may")
    dataset = _entry(section, "core:dataset", str, metadata.with_suffix(".sigmf-data").name)
    if Path(dataset).name != dataset:
        raise ValueError(f"core:dataset is {dataset!r}; it must name a file in the same folder")
    return Recording(
        path=metadata.parent / dataset,
        component=component_type(section.get("core:datatype")),
        sample_rate=_entry(section, "core:sample_rate", float),
        link=_link_settings(section),
        packet_bytes=_entry(section, "ngma:packet_bytes", int),
        header_bytes=sum(headers),
        trailing_bytes=_entry(section, "core:trailing_bytes", int, 0),
    )


def _link_settings(section: dict[str, Any]) -> dict[str, Any]:
    if (version := _entry(section, "ngma:version", int, 1)) > EXTENSION_VERSION:
        raise ValueError(
            f"ngma:version is {version}; this release reads up to {EXTENSION_VERSION}, so upgrade"
        )
    # JSON does not tell 512 from 512.0.
    link = {
        name: int(value) if isinstance(value, float) and value.is_integer() else value
        for name, value in _entry(section, "ngma:link", dict, {}).items()
    }
    if "codebook" in link:
        link["codebook"] = Codebook(from_pairs(link["codebook"]))
    LinkConfig(**link)
    return link


def write_metadata(
    data_path: Path,
    config: LinkConfig,
    captures: list[dict[str, Any]],
    extras: dict[str, Any],
) -> None:
    link = {name: config.settings[name] for name in [*SHARED, "slot_bytes"]}
    codewords = link.pop("codebook").codewords
    if config.plan:
        link |= {name: config.settings[name] for name in RSMA_SHARED}
    elif config.users > 1:
        # Whole, so that the recording opens whatever the built-in codebooks become.
        link["codebook"] = to_pairs(codewords)
    section = {
        "core:version": "1.0.0",
        "core:datatype": "cf32_le",
        "core:sample_rate": config.sample_rate,
        "core:recorder": f"gr-ngma {__version__}",
        "core:extensions": [
            {"name": "ngma", "version": f"{EXTENSION_VERSION}.0.0", "optional": True}
        ],
        "ngma:version": EXTENSION_VERSION,
        **extras,
        "ngma:link": link,
    }
    document = {"global": section, "captures": captures, "annotations": []}
    metadata_path(data_path).write_text(json.dumps(document, indent=1) + "\n")

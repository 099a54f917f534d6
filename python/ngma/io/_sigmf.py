# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata, with the `ngma` extension of docs/recordings.md."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import _native
from .._native import __version__
from .._settings import OWN_PARTS, SETTINGS, is_used
from ..codebook import Codebook
from ..codebook._formats import from_pairs, to_pairs
from ..link._config import LinkConfig
from ..support._spelling import number
from ..support._text import decode, naming, read_bytes
from ..support._types import Samples
from ._samples import Component, Contents, component_named, component_of, raw_chunks

EXTENSION_VERSION = 1
MAX_METADATA_BYTES = 64 << 20
MAX_CHANNELS = 1024
SUFFIXES = (".sigmf-data", ".sigmf-meta")
COLLECTION_SUFFIX = ".sigmf-collection"
# These were always stored, so readers may count on them.
ALWAYS_STORED = (
    *("allocation", "quadrature_delay", "subsymbols", "gfdm_rolloff", "prototype", "slot_bytes"),
)
AGREED = [name for name, setting in SETTINGS.items() if setting.lifetime == "agreed"]


@dataclass(frozen=True)
class Metadata:
    dataset: str  # The name of the file of samples.
    component: Component
    sample_rate: float | None
    link: dict[str, Any]
    packet_bytes: int | None
    headers: list[tuple[int, int]]  # Before which sample each lies, and its bytes.
    trailing_bytes: int
    channels: int

    def contents(self, read: Callable[[int], bytes], size: int | None, name: str) -> Contents:
        """Of a dataset of `size` bytes, if that is known."""
        chunks = self._chunks(read, size, name)
        return Contents(chunks, self.sample_rate, self.link, self.packet_bytes, self.channels)

    def _chunks(
        self, read: Callable[[int], bytes], size: int | None, name: str
    ) -> Iterator[Samples]:
        passed = start = 0
        for next_start, header_bytes in self.headers:
            length = 2 * self.component.itemsize * self.channels * (next_start - start)
            yield from raw_chunks(read, self.component, name, length)
            passed, start = passed + length + header_bytes, next_start
            while header_bytes and (skipped := read(min(header_bytes, 1 << 20))):
                header_bytes -= len(skipped)
        left = None if size is None else size - passed - self.trailing_bytes
        yield from raw_chunks(read, self.component, name, left)


def metadata_path(data_path: Path) -> Path:
    return data_path.with_suffix(".sigmf-meta")


def metadata_of(path: Path, has_format: bool) -> Path | None:
    """For either file of a pair, or the name that they share. None if it is no SigMF recording."""
    if path.suffix.lower() == ".sigmf-meta":
        return path
    if path.suffix.lower() == ".sigmf-data":
        path.stat()
        twins = [metadata_path(path), path.with_suffix(".SIGMF-META")]
        if not (found := next(filter(Path.is_file, twins), None)):
            raise ValueError(f"{twins[0]} is missing; it must lie beside the samples")
        return found
    beside = Path(f"{path}.sigmf-meta")
    is_stem = not path.exists() and not has_format and component_named(path.suffix[1:]) is None
    return beside if is_stem and beside.is_file() else None


def read_metadata(path: Path) -> Metadata:
    try:
        return parse_metadata(read_bytes(path, MAX_METADATA_BYTES), path.name)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None


def _entry(section: object, key: str, kind: type, default: Any = None) -> Any:
    if not isinstance(section, dict):
        raise ValueError(f"{key} must lie in a JSON object")
    value = section.get(key)
    if value is None:
        return default
    if kind in (int, float):
        whole = kind is int
        found = None if isinstance(value, bool) else number(value)
        if found is not None and 0 <= found < 2**63 and not (whole and found % 1):
            return kind(found)
        allowed = "a whole number from 0 up" if whole else "a number from 0 up"
    elif isinstance(value, kind):
        return value
    else:
        allowed = {"dict": "an object", "list": "a list", "str": "text"}[kind.__name__]
    raise ValueError(f"{key} is {value!r:.60}; it must be {allowed}")


def _headers(captures: list[Any]) -> list[tuple[int, int]]:
    sizes = [(_entry(c, "core:header_bytes", int, 0), c) for c in captures]
    headers = [(_entry(c, "core:sample_start", int, 0), size) for size, c in sizes if size]
    if headers != sorted(headers):
        raise ValueError(
            "its captures are out of order; each core:sample_start must follow the last"
        )
    return headers


def _document_in(raw: bytes) -> Any:
    try:
        return json.loads(decode(raw), strict=False)
    except json.JSONDecodeError as error:
        raise ValueError(f"it is not JSON ({error})") from None


def streams_of(collection: bytes) -> list[str]:
    """The names of a collection's recordings. Older files list pairs of a name and a hash."""
    streams = _entry(_entry(_document_in(collection), "collection", dict, {}), "core:streams", list)
    names = [
        str(own[0]) if isinstance(own, list) and own else _entry(own, "name", str, "")
        for own in streams or []
    ]
    if not names or any(Path(name).name != name or not name for name in names):
        raise ValueError(
            f"its core:streams are {names!r:.80}; they must name recordings in the same folder"
        )
    return [name.removesuffix(".sigmf-meta") for name in names]


def parse_metadata(raw: bytes, file_name: str) -> Metadata:
    document = _document_in(raw)
    section = _entry(document, "global", dict, {})
    if not 1 <= (channels := _entry(section, "core:num_channels", int, 1)) <= MAX_CHANNELS:
        raise ValueError(f"core:num_channels is {channels}; it must be from 1 to {MAX_CHANNELS}")
    twin = Path(file_name).with_suffix(".SIGMF-DATA" if file_name.endswith("META") else SUFFIXES[0])
    dataset = _entry(section, "core:dataset", str, twin.name)
    if Path(dataset).name != dataset or not dataset:
        raise ValueError(f"core:dataset is {dataset!r}; it must name a file in the same folder")
    return Metadata(
        dataset=dataset,
        component=component_of(section.get("core:datatype")),
        sample_rate=_entry(section, "core:sample_rate", float),
        link=_link_settings(section),
        packet_bytes=_entry(section, "ngma:packet_bytes", int),
        headers=_headers(_entry(document, "captures", list, [])),
        trailing_bytes=_entry(section, "core:trailing_bytes", int, 0),
        channels=channels,
    )


def _link_settings(section: dict[str, Any]) -> dict[str, Any]:
    if (version := _entry(section, "ngma:version", int, 1)) > EXTENSION_VERSION:
        raise ValueError(
            f"ngma:version is {version}; this release reads up to {EXTENSION_VERSION}, so upgrade"
        )
    link = dict(_entry(section, "ngma:link", dict, {}))
    if "codebook" in link:
        link["codebook"] = Codebook(from_pairs(link["codebook"]))
    # A setting that had no effect may hold anything.
    built_in = {name: value for name, value in link.items() if name not in own_parts(link)}
    deciding = {name: built_in.get(name) for name in ("waveform", "access", "framing")}
    chosen = _native.valid_settings(**deciding)
    link = {
        key: value for key, value in link.items() if key not in SETTINGS or is_used(key, chosen)
    }
    if not own_parts(link):
        LinkConfig(**link)
    return link


def own_parts(link: dict[str, Any]) -> list[str]:
    """The settings that were parts of the user's own, which a file cannot hold."""
    return [name for name in OWN_PARTS if link.get(name) == "own"]


def _stored_link(config: LinkConfig) -> dict[str, Any]:
    """What both ends agree on. A part of the user's own is only "own": a file names no code."""
    settings = _native.valid_settings(**config.settings)
    link = {name: SETTINGS[name].default for name in ALWAYS_STORED}
    link |= {name: settings[name] for name in AGREED if is_used(name, settings)}
    if "codebook" in link:
        # Whole, so that the recording opens whatever the built-in codebooks become.
        link["codebook"] = to_pairs(link["codebook"].codewords)
    return link


def write_metadata(
    data_path: Path,
    config: LinkConfig,
    channels: int,
    captures: list[dict[str, Any]],
    extras: dict[str, Any],
) -> None:
    section = {
        "core:version": "1.0.0",
        "core:datatype": "cf32_le",
        "core:sample_rate": config.sample_rate,
        **({"core:num_channels": channels} if channels > 1 else {}),
        "core:recorder": f"gr-ngma {__version__}",
        "core:extensions": [
            {"name": "ngma", "version": f"{EXTENSION_VERSION}.0.0", "optional": True}
        ],
        "ngma:version": EXTENSION_VERSION,
        **extras,
        "ngma:link": _stored_link(config),
    }
    document = {"global": section, "captures": captures, "annotations": []}
    with naming(path := metadata_path(data_path)):
        path.write_text(json.dumps(document, indent=1) + "\n")

# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens any recording, and tells its kind by its name and its first bytes."""

import itertools
import os
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import numpy as np

from .._native import MAX_ANTENNAS
from ..link._config import LinkConfig, sampled_at
from ..support import _spelling
from ..support._text import read_bytes
from ..support._types import Samples
from . import _sigmf, _sigmf_archive
from ._antennas import as_antennas
from ._file_meta import is_file_meta, read_file_meta
from ._samples import Contents, component_named, component_of, raw_chunks
from ._sound_files import is_sound_file, read_pairs, read_sound
from ._streams import Stream, is_pipe

HEAD_BYTES = 32


class Recording:
    """An open recording. Iterating gives its samples in pieces, at a full scale of 1.

    With several `antennas`, samples are (antennas, t).
    `sample_rate` and `packet_bytes`, the size of a full packet, are None where the file does not
    hold them. `files` are those that are read.
    """

    def __init__(self, contents: Contents, files: list[Path], stack: ExitStack) -> None:
        self.sample_rate = contents.sample_rate
        self.packet_bytes = contents.packet_bytes
        self.antennas = contents.channels or 1
        self.files = files
        self._contents, self._stack = contents, stack
        self._unread: Samples | None = None

    def link(self, **settings: Any) -> LinkConfig:
        """The link to receive it with: as the file says, but for these settings of LinkConfig.

        Their `sample_rate` is the one that the link was designed for. What comes back is the same
        link at the recording's own rate.
        """
        given = {name: value for name, value in settings.items() if value is not None}
        if missing := _sigmf.own_parts(self._contents.link | given):
            raise ValueError(
                f"the recording was made with its maker's own {missing[0]}, which a file cannot "
                f"hold; from a script, give that part as link({missing[0]}=...)"
            )
        if given.setdefault("antennas", self.antennas) != self.antennas:
            raise ValueError(
                f"antennas is {given['antennas']}; it must be the recording's {self.antennas}"
            )
        config = LinkConfig(**self._contents.link | given)
        rate = self.sample_rate or config.sample_rate
        too_slow = rate < config.symbol_rate * (1 + config.settings["rolloff"])
        if too_slow and not ("sample_rate" in given or self._contents.link):
            # It cannot hold the default link, so it must be of a link at its own rate.
            config = config.replace(sample_rate=rate)
        return sampled_at(config, rate, "the recording's")

    def __iter__(self) -> Iterator[Samples]:
        return self

    def __next__(self) -> Samples:
        unread, self._unread = self._unread, None
        return next(self._contents.chunks) if unread is None else unread

    def read(self, count: int | None = None) -> Samples:
        """The next `count` samples, or all that are left. Fewer only at the end."""
        if count is not None and count < 0:
            raise ValueError(f"count is {count}; it must be from 0 up, or None for all")
        chunks: list[Samples] = [
            np.zeros((self.antennas, 0) if self.antennas > 1 else 0, np.complex64)
        ]
        total = 0
        while (count is None or total < count) and (chunk := next(self, None)) is not None:
            chunks.append(chunk)
            total += chunk.shape[-1]
        samples = np.concatenate(chunks, axis=-1)
        if count is not None and total > count:
            self._unread = samples[..., count:]
        return samples[..., :count]

    def close(self) -> None:
        """Closes its files, as the end of a `with` block does."""
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()


def _split_choice(source: str) -> tuple[Path, str | None]:
    """An archive's name may be followed by a colon and one of its recordings."""
    stem, colon, choice = source.rpartition(":")
    is_choice = colon and stem.lower().endswith(_sigmf_archive.SUFFIXES)
    return (Path(stem), choice) if is_choice and not Path(source).exists() else (Path(source), None)


def _states_its_format(stream: Stream, files: list[Path], stack: ExitStack) -> Contents | None:
    head = stream.peek(HEAD_BYTES)
    if is_sound_file(head):
        return read_pairs(stream, stack)
    if is_file_meta(head):
        return read_file_meta(stream, stream)
    if files and (detached := Path(f"{files[0]}.hdr")).is_file():
        headers = stack.enter_context(Stream.reading(detached))
        if is_file_meta(headers.peek(HEAD_BYTES)):
            files.append(detached)
            return read_file_meta(stream, headers)
    return None


def _read_stream(
    stream: Stream, source: str, sample_format: str | None, files: list[Path], stack: ExitStack
) -> Contents:
    component = component_of(sample_format) if sample_format else None
    try:
        if contents := _states_its_format(stream, files, stack):
            if sample_format:
                warnings.warn(
                    f"the format {sample_format} is not used: {stream.name} states its own",
                    stacklevel=4,
                )
            return contents
    except ValueError as error:
        raise ValueError(f"{stream.name}: {error}") from None

    suffix = Path(source).suffix[1:]
    component = component_named(suffix) if component is None else component
    if component is None and suffix.lower() == "wav":
        raise ValueError(
            f"{source} does not begin as a WAV file does; for raw samples, give --format"
        )
    if component is None and not (is_pipe(source) or source == "/dev/stdin"):
        raise ValueError(
            f"{source} does not say what it holds; it must be a WAV, SigMF or File Meta Sink file, "
            "end in .cf32, .cs16, .cs8 or .cu8, or come with --format"
        )
    component = component_of("cf32") if component is None else component
    return Contents(raw_chunks(stream.read_some, component, stream.name), channels=None)


def _read(
    source: str, sample_format: str | None, stopping: threading.Event | None, stack: ExitStack
) -> tuple[Contents, list[Path]]:
    path, choice = _split_choice(source)
    is_archive = path.name.lower().endswith(_sigmf_archive.SUFFIXES)
    if (is_archive or path.suffix.lower() in _sigmf.SUFFIXES) and sample_format:
        raise ValueError(
            f"--format is {sample_format}; it must be left out, as SigMF states its own"
        )
    if is_archive:
        if path.exists() and not path.is_file():
            raise ValueError(f"{path} is a folder or a pipe; an archive must be a plain file")
        try:
            return _sigmf_archive.read_archive(path, choice, stack), [path]
        except (ValueError, RecursionError) as error:
            raise ValueError(f"{path}: {error}") from None
    if pair := _sigmf.metadata_of(path, has_format=bool(sample_format)):
        metadata = _sigmf.read_metadata(pair)
        data_path = pair.with_name(metadata.dataset)
        data = stack.enter_context(Stream.reading(data_path, stopping))
        return metadata.contents(data.read_some, data.size(), data.name), [data_path, pair]
    files = [path] if path.is_file() else []
    stream = stack.enter_context(Stream.reading(source, stopping))
    return _read_stream(stream, source, sample_format, files, stack), files


def _read_sound(
    source: str,
    sample_format: str | None,
    stopping: threading.Event | None,
    stack: ExitStack,
    carrier_hz: float,
    as_one: bool,
) -> tuple[Contents, list[Path]]:
    stream = stack.enter_context(Stream.reading(source, stopping))
    # An MP3 file has no sure sign.
    if sample_format or not (
        is_sound_file(stream.peek(HEAD_BYTES)) or source.lower().endswith(".mp3")
    ):
        raise ValueError(
            f"--frequency is given, so {stream.name} must be a WAV file of sound, or FLAC or Ogg, "
            "without --format; --offset is for other recordings"
        )
    try:
        return read_sound(stream, stack, carrier_hz, as_one), [Path(source)] * Path(
            source
        ).is_file()
    except ValueError as error:
        raise ValueError(f"{stream.name}: {error}") from None


def _members_of(source: str) -> list[str]:
    """A SigMF collection stands for its recordings, which are one antenna's each."""
    path, choice = _split_choice(source)
    try:
        if path.suffix.lower() == _sigmf.COLLECTION_SUFFIX:
            names = _sigmf.streams_of(read_bytes(path, _sigmf.MAX_METADATA_BYTES))
            return [str(path.with_name(f"{name}.sigmf-meta")) for name in names]
        if not choice and path.name.lower().endswith(_sigmf_archive.SUFFIXES) and path.is_file():
            return [f"{path}:{name}" for name in _sigmf_archive.collected_in(path)] or [source]
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None
    return [source]


def _checked_sources(source: str | Path | Sequence[str | Path], antennas: int | None) -> list[str]:
    sources = [str(source)] if isinstance(source, str | Path) else list(map(str, source))
    sources = [
        own for name in sources for own in _members_of(name)[: MAX_ANTENNAS if antennas else None]
    ]
    if not 1 <= len(sources) <= MAX_ANTENNAS:
        raise ValueError(f"{len(sources)} sources are given; there must be 1 to {MAX_ANTENNAS}")
    if len({os.path.realpath(own) for own in sources}) < len(sources):
        raise ValueError(f"the sources are {', '.join(sources)}; each antenna must have its own")
    return sources


def _with_samples(name: str, contents: Contents) -> Contents:
    if (first := next(contents.chunks, None)) is None:
        raise ValueError(f"{name} holds no samples; it must be a recording")
    contents.chunks = itertools.chain([first], contents.chunks)
    return contents


def open_until(
    stopping: threading.Event | None,
    source: str | Path | Sequence[str | Path],
    sample_format: str | None,
    sample_rate: float | str | None,
    antennas: int | None = None,
    sound_carrier_hz: float | None = None,
) -> Recording:
    """As open_recording, but a pipe ends once `stopping` is set. Sound comes as real parts."""
    rate, sources = _spelling.number(sample_rate), _checked_sources(source, antennas)
    if sample_rate is not None and not (rate and 1 <= rate <= 1e10):
        raise ValueError(f"sample_rate is {sample_rate!r}; it must be a number from 1 to 1e10")
    if antennas is not None and antennas not in range(1, MAX_ANTENNAS + 1):
        raise ValueError(f"antennas is {antennas!r}; it must be from 1 to {MAX_ANTENNAS}")
    with ExitStack() as stack:
        # A writer of several FIFOs sends nothing until each has a reader.
        for later in filter(Path.is_fifo, map(Path, sources[1:])):
            stack.enter_context(Stream.reading(later))
        named, files = [], []
        for own in sources:
            if sound_carrier_hz is None:
                contents, read = _read(own, sample_format, stopping, stack)
            else:
                as_one = antennas in (None, len(sources))
                contents, read = _read_sound(
                    own, sample_format, stopping, stack, sound_carrier_hz, as_one
                )
            contents.sample_rate = rate or contents.sample_rate
            name = "standard input" if own == "-" else own
            named.append((name, _with_samples(name, contents)))
            files += read
        contents = _with_samples(named[0][0], as_antennas(named, antennas and int(antennas)))
        return Recording(contents, files, stack.pop_all())


def open_recording(
    source: str | Path | Sequence[str | Path],
    sample_format: str | None = None,
    sample_rate: float | str | None = None,
    *,
    antennas: int | None = None,
) -> Recording:
    """Any file or pipe of docs/recordings.md, or a list of one for each antenna.

    "-" is standard input.
    `sample_format`, such as "cs16", is for raw samples whose file's name does not end in theirs.
    `sample_rate` takes the place of the one that the file holds.
    `antennas` takes only the first channels, or says how many take turns in a file of raw samples.
    """
    return open_until(None, source, sample_format, sample_rate, antennas)

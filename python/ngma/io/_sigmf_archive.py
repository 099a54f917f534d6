# SPDX-License-Identifier: GPL-3.0-or-later
"""A SigMF recording inside a tar or zip file. Nothing is unpacked to the disk."""

import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from ._samples import Contents
from ._sigmf import COLLECTION_SUFFIX, MAX_METADATA_BYTES, parse_metadata, streams_of

SUFFIXES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip", ".sigmf.tar", ".sigmf.tar.gz")
DAMAGE = (tarfile.TarError, zipfile.BadZipFile, gzip.BadGzipFile, lzma.LZMAError, zlib.error)

# By each file's name: its size, and how to open it.
Members = dict[PurePosixPath, tuple[int, Callable[[], IO[bytes] | None]]]


@contextmanager
def _naming_damage(prefix: str) -> Iterator[None]:
    try:
        yield
    except (*DAMAGE, EOFError, RuntimeError) as error:
        cause = str(error).splitlines()[0].rstrip(":")
        raise ValueError(f"{prefix}it cannot be read as a tar or zip archive ({cause})") from None


def _members(path: Path, stack: ExitStack) -> Members:
    with path.open("rb") as file:
        is_zip = file.read(4) == b"PK\3\4"
    members: Members = {}
    if is_zip:
        zipped = stack.enter_context(zipfile.ZipFile(path))
        for entry in zipped.infolist():
            members[PurePosixPath(entry.filename)] = entry.file_size, partial(zipped.open, entry)
    else:
        tar = stack.enter_context(tarfile.open(path))  # noqa: SIM115
        for member in filter(tarfile.TarInfo.isfile, tar):
            members[PurePosixPath(member.name)] = member.size, partial(tar.extractfile, member)
    # macOS adds a hidden twin of each file.
    return {name: own for name, own in members.items() if not name.name.startswith("._")}


def _chosen(members: Members, choice: str | None) -> PurePosixPath:
    recordings = [name for name in members if name.suffix == ".sigmf-meta"]
    if not recordings:
        raise ValueError("it holds no .sigmf-meta file; it must be a SigMF archive")
    fitting = [
        name for name in recordings if choice in (None, name.stem, str(name.with_suffix("")))
    ]
    if len(fitting) != 1:
        choices = ", ".join(f":{name.with_suffix('')}" for name in recordings[:20])
        raise ValueError(f"to pick one of its recordings, add one of {choices} to its name")
    return fitting[0]


def collected_in(path: Path) -> list[str]:
    """The recordings of its collection, if it has one."""
    with _naming_damage(""), ExitStack() as stack:
        members = _members(path, stack)
        name = next((own for own in members if own.suffix == COLLECTION_SUFFIX), None)
        return streams_of(_opened(members, name, stack).read(MAX_METADATA_BYTES)) if name else []


def read_archive(path: Path, choice: str | None, stack: ExitStack) -> Contents:
    """`choice` names one of several recordings."""
    with _naming_damage(""):
        members = _members(path, stack)
        name = _chosen(members, choice)
        if (size := members[name][0]) > MAX_METADATA_BYTES:
            raise ValueError(f"{name} has {size} bytes; it must have at most {MAX_METADATA_BYTES}")
        metadata = parse_metadata(_opened(members, name, stack).read(), name.name)
        data_name = name.with_name(metadata.dataset)
        data = _opened(members, data_name, stack)

    def read(count: int) -> bytes:
        with _naming_damage(f"{path}: "):
            return data.read(count)

    return metadata.contents(read, members[data_name][0], str(path))


def _opened(members: Members, name: PurePosixPath, stack: ExitStack) -> IO[bytes]:
    if name not in members or (file := members[name][1]()) is None:
        raise ValueError(f"{name} is missing from it")
    return stack.enter_context(file)

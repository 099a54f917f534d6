# SPDX-License-Identifier: GPL-3.0-or-later
"""The `ngma` command."""

import functools
import json
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from .. import __version__
from . import _bench, _codebook, _link, _reproduce, _rx, _sim, _tx
from ._arguments import Parser
from ._terminal import note, stdout_to_stderr

DONE, DATA_LOST, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def _parser() -> Parser:
    parser = Parser(
        prog="ngma",
        description="Multi-user, high-mobility links in GNU Radio.",
        epilog="Exit status: 0 done, 1 data was lost, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", required=True)
    for name, module in {
        "link": _link,
        "tx": _tx,
        "rx": _rx,
        "sim": _sim,
        "codebook": _codebook,
        "reproduce": _reproduce,
        "bench": _bench,
    }.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    # Listed only: the launcher runs it, since it must work where this package cannot be imported.
    commands.add_parser("check", help="Test this installation, and name the cure for each fault.")
    return parser


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    note_once = functools.cache(note)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note_once(f"warning: {message}")
        yield


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments = _parser().parse_args(argv)
        with stdout_to_stderr(), _warnings_as_notes():
            report = arguments.run(arguments)
    except (ValueError, OSError) as error:
        note(" ".join(_cause(error).splitlines()))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    print(json.dumps(report.fields, allow_nan=False) if arguments.json else report.text)
    return DATA_LOST if report.data_lost else DONE

# SPDX-License-Identifier: GPL-3.0-or-later
"""The `ngma` command."""

import argparse
import functools
import json
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .. import __version__
from .._outputs import refuse_to_overwrite
from . import (
    _bench,
    _channel_options,
    _codebook,
    _inspect,
    _link,
    _matrix,
    _net,
    _plan,
    _reproduce,
    _rx,
    _sim,
    _tx,
)
from ._arguments import Parser
from ._terminal import note, show, stdout_to_stderr, tell

DONE, DATA_LOST, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def _parser() -> Parser:
    parser = Parser(
        prog="ngma",
        description="Multi-user, high-mobility links in GNU Radio.",
        epilog="The exit status is 0 if all went well, 1 if data was lost, and 2 after bad input.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(title="commands", required=True)
    for name, module in {
        "plan": _plan,
        "link": _link,
        "tx": _tx,
        "rx": _rx,
        "net": _net,
        "inspect": _inspect,
        "sim": _sim,
        "matrix": _matrix,
        "codebook": _codebook,
        "reproduce": _reproduce,
        "bench": _bench,
    }.items():
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        command.add_argument(
            "--json", action="store_true", help="print the result as one JSON object"
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    # Listed only: the launcher runs it, since it must work where this package cannot be imported.
    commands.add_parser("check", help="Test this installation, and name the cure for each fault.")
    return parser


# The settings whose flags are not just their names with hyphens.
FLAGS = {
    name: flag
    for name, (flag, *_) in (_channel_options.FLAGS | _channel_options.UPLINK_FLAGS).items()
}
FLAGS |= {"model": "--channel", "slot_bytes": "--packet-bytes"}


def _in_flags(message: str, words: Sequence[str]) -> str:
    """A message about a setting, with the flag that the user typed for it."""
    name = re.split("[ ,]", message)[0]
    flag = FLAGS.get(name, "--" + name.replace("_", "-"))
    was_typed = any(word.partition("=")[0] == flag for word in words)
    return flag + message.removeprefix(name) if was_typed else message


# The arguments of any command that may name a file which it reads, and one which it writes.
READ = "files", "sources", "link", "codebook", "response", "interference", "scenario", "steering"
WRITTEN = "out", "to", "record", "report", "reports", "taps", "plot"


def _named(arguments: argparse.Namespace, names: Sequence[str]) -> list[str | Path]:
    values = (getattr(arguments, name, None) for name in names)
    return [
        own for value in values for own in (value if isinstance(value, list) else [value]) if own
    ]


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return " ".join(str(error).splitlines())


@contextmanager
def _warnings_as_notes(words: Sequence[str]) -> Iterator[None]:
    note_once = functools.cache(note)
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note_once(
            f"warning: {_in_flags(str(message), words)}"
        )
        yield


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    try:
        arguments = _parser().parse_args(words)
        arguments.inputs = _named(arguments, READ)
        refuse_to_overwrite(_named(arguments, WRITTEN), arguments.inputs)
        with stdout_to_stderr() as arguments.stdout, _warnings_as_notes(words):
            report = arguments.run(arguments)
        text = json.dumps(report.fields, allow_nan=False) if arguments.json else report.text
        if report.stdout_is_taken:
            tell(f"{text}\n")
        else:
            show(text)
    except (ValueError, OSError) as error:
        note(_in_flags(_cause(error), words))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    if report.unwritten:
        note("; ".join(map(_cause, report.unwritten)))
        return BAD_INPUT
    return DATA_LOST if report.data_lost else DONE

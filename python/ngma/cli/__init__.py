# SPDX-License-Identifier: GPL-3.0-or-later
"""The `ngma` command."""

import argparse
import contextvars
import functools
import json
import re
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .._native import __version__
from .._settings import CHANNEL
from ..sim._keys import FILES
from ..support._outputs import refuse_to_overwrite
from ..support._report import Report
from ..transfer._running import STOP_SIGNALS
from ..transfer._sending import STANDARD_OUTPUT
from . import _bench, _codebook, _inspect, _link, _matrix, _net, _plan, _reproduce, _rx, _sim, _tx
from ._arguments import Parser, add_flag
from ._terminal import note, show, showing_the_log, stdout_to_stderr, tell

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
        add_flag(command, "--json", "print the result as one JSON object")
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    # Listed only: the launcher runs it, since it must work where this package cannot be imported.
    commands.add_parser("check", help="Test this installation, and name the cure for each fault.")
    return parser


# The settings whose flags are not just their names with hyphens.
FLAGS = [("max_delay_s", "--max-delay"), ("slot_bytes", "--packet-bytes")]
FLAGS += [("user_delay_s", "--user-delay"), ("user_cfo_hz", "--user-cfo")]
FLAGS += [(name, own.flag.partition(" ")[0]) for name, own in CHANNEL.items() if own.flag]


def _in_flags(message: str, words: Sequence[str]) -> str:
    """A message about a setting, with the flag that the user typed for it."""
    name = re.split("[ ,]", message)[0]
    flags = [*(flag for own, flag in FLAGS if own == name), "--" + name.replace("_", "-")]
    typed = {word.partition("=")[0] for word in words}
    return next((flag + message.removeprefix(name) for flag in flags if flag in typed), message)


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


def _run(arguments: argparse.Namespace) -> Report:
    refuse_to_overwrite(_named(arguments, WRITTEN), _named(arguments, READ))
    # The jobs know their data, but not which files their settings came from.
    folders = (Path(own) for own in _named(arguments, ["out"]))
    users_files = (path for folder in folders for path in folder.glob("user*.bin"))
    refuse_to_overwrite(users_files, _named(arguments, ["link", *FILES]))
    STOP_SIGNALS.set((signal.SIGINT, signal.SIGTERM))
    report: Report = arguments.run(arguments)
    return report


def main(argv: Sequence[str] | None = None) -> int:
    words = sys.argv[1:] if argv is None else argv
    try:
        arguments = _parser().parse_args(words)
        with stdout_to_stderr() as arguments.stdout, _warnings_as_notes(words), showing_the_log():
            report = contextvars.copy_context().run(_run, arguments)
        text = json.dumps(report.fields, allow_nan=False) if arguments.json else report.text
        if getattr(arguments, "to", None) in STANDARD_OUTPUT:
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

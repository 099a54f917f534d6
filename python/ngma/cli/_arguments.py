# SPDX-License-Identifier: GPL-3.0-or-later
"""The parser, and the types of its arguments."""

import argparse
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from .._settings import Options, Setting
from ..radios._opening import RADIOS
from ..radios._radio import Tuning
from ..support import _spelling
from ..support._outputs import can_write
from ..support._plotting import PLOT_SUFFIXES, new_figure
from ..support._values import as_complex
from ._terminal import show


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a longer flag is added.
        super().__init__(allow_abbrev=False, **options)
        # argparse alone takes -10e3 for a flag.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def _print_message(self, message: str, file: Any = None) -> None:
        """For --help and --version. argparse would drop a failed write without a word."""
        show(message.rstrip("\n"))

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def number(low: float = -math.inf, high: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        value = _spelling.number(text)
        if value is None or not low <= value <= high:
            bounds = f" from {low:g} to {high:g}" if math.isfinite(high) else ""
            raise argparse.ArgumentTypeError(f"it is {text!r}; it must be a number{bounds}")
        return value

    return parse


def numbers(text: str) -> list[float]:
    return list(map(number(), text.split(",")))


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        value = _spelling.whole_number(text)
        if value is None or not low <= value <= high:
            raise argparse.ArgumentTypeError(
                f"it is {text!r}; it must be a whole number from {low} to {high}"
            )
        return value

    return parse


def _parser_of(own: Setting) -> Callable[[str], Any]:
    # The kernels check the ranges of a link and of a channel, which may depend on each other.
    low, high = own.range if own.range and not own.part else (-math.inf, math.inf)
    if own.type == "whole":
        return whole_number(int(max(low, 0)), int(high) if math.isfinite(high) else 10**9)
    return number(low, high) if own.type == "number" else str


def add_settings(group: Any, settings: Iterable[Setting], **more: Any) -> None:
    """A flag for each, whose value is None unless it is given. `more` is for add_argument."""
    for own in settings:
        flag, _, unit = own.flag.partition(" ")
        meaning = own.help if own.help[1].isupper() else own.help[0].lower() + own.help[1:]
        meaning += f". One of {', '.join(own.names)}" * bool(own.names)
        meaning += f" (default: {default})" if (default := own.described_default()) else ""
        kind: dict[str, Any] = {"dest": own.name, "default": None, "help": meaning}
        kind |= {"type": _parser_of(own), "metavar": unit} if unit else {"action": "store_true"}
        group.add_argument(flag, **kind | more)


def add_flag(group: Any, flag: str, meaning: str, bounds: Any = None, **more: Any) -> None:
    """`flag` comes with the name of its value, which gives the type: see Setting.of_flag."""
    own = Setting.of_flag(flag, meaning, bounds)
    paths = {"type": Path} if own.flag.partition(" ")[2].startswith(("FILE", "DIR")) else {}
    default: Any = [] if more.get("action") == "append" else False if own.type == "switch" else None
    more = paths | {"default": default} | more
    add_settings(group, [replace(own, defaults={"": more["default"]})], **more)


def add_radio_options(parser: argparse.ArgumentParser, *more: type[Options]) -> None:
    group = parser.add_argument_group(f"radio options, for {RADIOS}")
    add_settings(group, [*Tuning.declared(), *(own for kind in more for own in kind.declared())])


def given(arguments: argparse.Namespace, *settings: Setting) -> dict[str, Any]:
    values = {own.name: getattr(arguments, own.name, None) for own in settings}
    return {name: value for name, value in values.items() if value is not None}


def add_files(parser: argparse.ArgumentParser, count: str) -> None:
    meaning = "the files to send, one for each user; - is standard input"
    parser.add_argument("files", nargs=count, type=Path, metavar="FILE", help=meaning)


def add_seed(parser: argparse.ArgumentParser) -> None:
    add_flag(parser, "--seed N", "the seed of all random numbers", (0, 2**63 - 1), default=0)


def check_output(flag: str, path: Path, suffixes: Sequence[str]) -> None:
    """Before the work, which may take hours."""
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{flag} is {path}; it must end in one of {', '.join(suffixes)}")
    if not can_write(path):
        raise ValueError(f"{flag} is {path}; it must be a file in a folder that can be written")
    if path.suffix.lower() in PLOT_SUFFIXES:
        new_figure()


def complex_row(text: str) -> list[complex]:
    try:
        return list(map(as_complex, text.split(",")))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"it has the row {text!r}; it must be rows of complex numbers, each as '1,0.5j'"
        ) from None

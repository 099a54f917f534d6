# SPDX-License-Identifier: GPL-3.0-or-later
"""Say why a signal does not decode, and what its channel was."""

import argparse

from ..support._report import Report
from ..transfer._inspecting import Looking, inspect
from ..transfer._sources import Origin
from ._arguments import given
from ._link_options import link_settings
from ._source_options import OPTIONS, add_source_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_source_options(parser, "--out")


def run(arguments: argparse.Namespace) -> Report:
    settings, options = link_settings(arguments), given(arguments, *OPTIONS)
    origin = Origin.taken_from(arguments.sources, settings, arguments.packet_bytes, options)
    return inspect(origin, arguments.reports, Looking.taken_from(options))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Say why a signal does not decode, and what its channel was."""

import argparse
import threading
from contextlib import ExitStack
from dataclasses import replace

from gnuradio import gr

from ._inspecting import Inspecting, add_inspection_options, check_reports
from ._running import Run
from ._sources import add_source_options, open_source
from ._terminal import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inspection_options(parser, "--out")
    add_source_options(parser)


def run(arguments: argparse.Namespace) -> Report:
    check_reports(arguments)
    stopping = threading.Event()
    with ExitStack() as stack:
        source = open_source(arguments, stopping, stack)
        source.excerpt.is_wanted = False
        inspecting, flowgraph = Inspecting(arguments, source, stack), gr.top_block()
        inspection = inspecting.inspection
        inspecting.connect(flowgraph, *source.connect(flowgraph, arguments))
        with Run(flowgraph, lambda: f"{len(inspection.frames)} frames", stopping) as running:
            running.wait(lambda: inspection.is_full)
        report = inspecting.finish(running.interrupted)
    more = {"sample_rate": source.config.sample_rate, "interrupted": running.interrupted}
    return replace(report, fields=report.fields | more)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs that can be timed again and again."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import NDArray

from ._timing import Work


def noise(count: int) -> NDArray[np.complex64]:
    return np.random.default_rng(0).standard_normal(2 * count, np.float32).view(np.complex64)


def replay(source: Any, items: int, *chain: Any) -> Work:
    """Each run sends this many items of a repeating source through the blocks."""
    flowgraph = gr.top_block()
    head = blocks.head(source.output_signature().sizeof_stream_item(0), items)
    last = chain[-1].output_signature()
    ending = [blocks.null_sink(last.sizeof_stream_item(0))] if last.max_streams() else []
    # As long as a radio's, so that neither side's time is mostly that of waking threads.
    for block in (source, head):
        block.set_min_output_buffer(
            0, max((1 << 20) // head.input_signature().sizeof_stream_item(0), 16)
        )
    flowgraph.connect(source, head, *chain, *ending)

    def run() -> float:
        source.rewind()
        head.reset()
        for block in (source, head):
            # Or a second run would get GNU Radio's default size.
            block.set_max_output_buffer(0, -1)
        flowgraph.run()
        return items

    # A flowgraph does not keep its Python blocks alive.
    run.chain = chain  # type: ignore[attr-defined]
    return run

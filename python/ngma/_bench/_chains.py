# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's speed and the receiver's delay, in flowgraphs."""

import os
import time

import numpy as np
from gnuradio import blocks, gr

from ..blocks._links import receiver, transmitter
from ..link._config import LinkConfig
from ._peers import PACKET_BYTES, ofdm_transmitter
from ._receivers import TRAFFIC
from ._timing import Work


def transmission() -> tuple[Work, Work]:
    config, packet = LinkConfig(), np.random.default_rng(0).bytes(PACKET_BYTES)

    def ours() -> float:
        flowgraph, source, sink = gr.top_block(), transmitter(config), blocks.null_sink(8)
        flowgraph.connect(source, sink)
        flowgraph.start()
        for _ in range(2000):
            source.send(packet)
        source.close()
        flowgraph.wait()
        return float(sink.nitems_read(0) * config.symbol_rate / config.sample_rate)

    def theirs() -> float:
        flowgraph, sink = gr.top_block(), blocks.null_sink(8)
        flowgraph.connect(*ofdm_transmitter(2000), sink)
        flowgraph.run()
        return float(sink.nitems_read(0))

    return ours, theirs


def latency(frames: int = 300) -> tuple[float, float]:
    """Seconds from a lone burst's last sample to its packet: the median and 99th percentile."""
    config = LinkConfig()
    samples, count = TRAFFIC["single"].samples(config, 15, share=0.3)
    reading, writing = os.pipe()
    flowgraph, sink = gr.top_block(), receiver(config, collect=True)
    flowgraph.connect(blocks.file_descriptor_source(gr.sizeof_gr_complex, reading), sink)
    flowgraph.start()
    delays_s = []
    with os.fdopen(writing, "wb") as pipe:
        for burst in np.array_split(samples, count)[:frames]:
            pipe.write(burst[:-1].tobytes())
            start_s = time.perf_counter()
            pipe.write(burst[-1:].tobytes())
            pipe.flush()
            if sink.receive(0.1):
                delays_s.append(time.perf_counter() - start_s)
    flowgraph.wait()
    median_s, late_s = np.percentile(delays_s, [50, 99])
    return float(median_s), float(late_s)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs blocks in real flowgraphs."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pmt
from gnuradio import blocks, gr, ngma

SOURCES = {"c": blocks.vector_source_c, "f": blocks.vector_source_f, "u": blocks.vector_source_b}
SINKS = {"c": blocks.vector_sink_c, "f": blocks.vector_sink_f, "u": blocks.vector_sink_b}
PATIENCE_S = 120


def finish(flowgraph, max_items=100_000_000):
    """Runs to the end, and fails instead of hanging."""
    flowgraph.start(max_items)
    with ThreadPoolExecutor() as threads:
        try:
            threads.submit(flowgraph.wait).result(PATIENCE_S)
        finally:
            flowgraph.stop()


@contextmanager
def running(flowgraph):
    flowgraph.start()
    try:
        yield
    finally:
        flowgraph.stop()
        flowgraph.wait()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def tag(offset, key, value):
    return gr.python_to_tag({"offset": int(offset), "key": pmt.intern(key), "value": value})


def source_of(values, tags=()):
    values = np.asarray(values)
    width = values.shape[1] if values.ndim == 2 else 1
    return SOURCES[values.dtype.kind](values.ravel().tolist(), False, width, list(tags))


def through(block, inputs, outputs, tags=(), max_items=100_000_000):
    """Feeds arrays, tagged on the first, to a block. Returns a sink for each kind in `outputs`."""
    flowgraph = gr.top_block()
    for port, values in enumerate(inputs):
        flowgraph.connect(source_of(values, () if port else tags), (block, port))
    sinks = []
    for port, kind in enumerate(outputs):
        size = block.output_signature().sizeof_stream_item(port)
        sinks.append(SINKS[kind](size // {"c": 8, "f": 4, "u": 1}[kind]))
        flowgraph.connect((block, port), sinks[-1])
    finish(flowgraph, max_items)
    return sinks


def tagged(sink, key):
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


def pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


class Outbox(gr.basic_block):
    """Posts to a port of a hierarchical block, which has no queue of its own."""

    def __init__(self, flowgraph, block, port):
        super().__init__("outbox", None, None)
        self.message_port_register_out(pmt.intern("out"))
        flowgraph.msg_connect(self, "out", block, port)

    def post(self, message):
        self.message_port_pub(pmt.intern("out"), message)


class Inbox:
    """Keeps the PDUs of a message port."""

    def __init__(self, flowgraph, block, port):
        self._store = blocks.message_debug()
        flowgraph.msg_connect(block, port, self._store, "store")

    def __len__(self):
        return self._store.num_messages()

    def _messages(self):
        return [self._store.get_message(index) for index in range(len(self))]

    def metadata(self):
        return [pmt.to_python(pmt.car(message)) for message in self._messages()]

    def arrays(self):
        return [pmt.to_python(pmt.cdr(message)) for message in self._messages()]

    def data(self):
        return [array.tobytes() for array in self.arrays()]


def receive(config, samples, tags=(), max_items=100_000_000):
    """Returns the receiver after the samples, and the packets that it announced."""
    flowgraph, receiver = gr.top_block(), ngma.receiver(config, collect=True)
    flowgraph.connect(source_of(np.asarray(samples, np.complex64), tags), receiver)
    with ThreadPoolExecutor() as threads:
        packets = threads.submit(lambda: list(receiver.packets()))
        finish(flowgraph, max_items)
        return receiver, packets.result()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Three receiver processes of one six-user downlink, over ZeroMQ on loopback."""

import multiprocessing
import time
from multiprocessing.connection import Connection

import numpy as np
from gnuradio import blocks, gr, zeromq

from .._native import Channel, Modem
from .._native_blocks import cooperative_receiver, deframer, synchronizer
from ..link._config import LinkConfig

NODES = 3
SNR_DB = 7.5
# Long, so that a busy machine loses no beliefs.
TIMEOUT_S = 3


def run_node(node: int, cooperates: bool, frames: int, parent: Connection) -> None:
    """Sends its address, takes the others', then sends each frame's number of good packets."""
    config, rng = LinkConfig(access="scma", code_rate=2 / 3), np.random.default_rng(0)
    modem = Modem(config)
    sent = [[rng.bytes(100) for _ in range(config.users)] for _ in range(frames)]
    channel = Channel(
        "eva", config, doppler_hz=1111, snr_db=SNR_DB, cfo_hz=4e3 * node, clock_ppm=20, seed=node
    )
    samples = channel.process(np.concatenate([*map(modem.transmit, sent, range(frames))]))

    others = [other for other in range(NODES) if other != node]
    flowgraph, sink = gr.top_block(), deframer(config, collect=True)
    receiver = cooperative_receiver(config, node, others if cooperates else [], 1, TIMEOUT_S)
    flowgraph.connect(blocks.vector_source_c(samples), synchronizer(config), receiver, sink)
    publisher = zeromq.pub_msg_sink("tcp://127.0.0.1:*")
    flowgraph.msg_connect(receiver, "beliefs", publisher, "in")
    parent.send(publisher.last_endpoint())
    addresses = parent.recv()
    for other in others:
        flowgraph.msg_connect(
            zeromq.sub_msg_source(addresses[other]), "out", receiver, "neighbours"
        )
    parent.send("connected")
    parent.recv()

    flowgraph.start()
    while (packets := sink.receive()) is not None:
        parent.send(sum(packet.data == sent[packet.sequence][packet.user] for packet in packets))
    parent.send(None)
    parent.recv()
    flowgraph.stop()
    flowgraph.wait()


def delivered(cooperates: bool, frames: int, kill: bool = False) -> list[float]:
    """Each process's share of the packets. With `kill`, the last dies after its first frame."""
    context = multiprocessing.get_context("spawn")
    pipes, children = zip(*(context.Pipe() for _ in range(NODES)), strict=True)
    nodes = [
        context.Process(target=run_node, args=(node, cooperates, frames, child), daemon=True)
        for node, child in enumerate(children)
    ]
    for process, child in zip(nodes, children, strict=True):
        process.start()
        child.close()
    addresses = [pipe.recv() for pipe in pipes]
    for pipe in pipes:
        pipe.send(addresses)
        pipe.recv()
    time.sleep(0.3)  # A subscription takes a moment to reach its publisher.
    for pipe in pipes:
        pipe.send("start")
    if kill:
        pipes[-1].recv()
        nodes[-1].kill()
    living = pipes[: NODES - kill]
    shares = [sum(iter(pipe.recv, None)) / (6 * frames) for pipe in living]
    for pipe in living:
        pipe.send("stop")
    for process in nodes:
        process.join()
    return shares

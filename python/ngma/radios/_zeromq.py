# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams of samples between programs, through GNU Radio's ZeroMQ blocks."""

import re
from typing import Any

from gnuradio import gr

SCHEME = "zmq:"
# How long a block waits before it looks whether to stop, and the messages that may wait.
TIMEOUT_MS, QUEUE = 100, 2000


def endpoint_of(flag: str, address: str) -> str:
    """Without a host, only this computer can reach it."""
    rest = address.removeprefix(SCHEME)
    if rest.startswith("ipc://"):
        return rest
    match = re.fullmatch(r"(?:tcp://)?(?:([\w.*-]+):)?([0-9]{1,5})", rest)
    if not match or not 0 < int(match[2]) < 65536:
        raise ValueError(
            f"{flag} is {address}; it must be zmq:PORT, zmq:HOST:PORT or zmq:ipc://FILE"
        )
    host = "127.0.0.1" if match[1] in (None, "localhost") else match[1]
    return f"tcp://{host}:{match[2]}"


def open_stream(flag: str, address: str, channels: int, *, transmit: bool) -> Any:
    """A block whose items are vectors of one sample for each channel. The sender binds."""
    endpoint = endpoint_of(flag, address)
    try:
        from gnuradio import zeromq
    except ImportError:
        raise ValueError(f"{address} needs gr-zeromq; install a GNU Radio that has it") from None
    kind = zeromq.pub_sink if transmit else zeromq.sub_source
    try:
        return kind(gr.sizeof_gr_complex, channels, endpoint, TIMEOUT_MS, False, QUEUE)
    except RuntimeError as error:
        raise ValueError(f"{flag} is {address}, which cannot be used: {error}") from None

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph to its end, or to a clean stop on Ctrl-C."""

import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from contextvars import ContextVar
from types import TracebackType
from typing import Self

from gnuradio import gr

from .._native import Packet
from ..blocks._links import receiver, transmitter
from ..support._report import Status

POLL_S = 0.05
# A LimeSDR calibrates itself as it starts.
START_PATIENCE_S = 20
# Waking for each packet would cost more than decoding it, so a few are left to gather.
GATHER_S, FULL_BATCH = 0.005, 1000
# A script must still die of a SIGTERM. A command adds that, since it ends with its job.
STOP_SIGNALS: ContextVar[tuple[int, ...]] = ContextVar("stop_signals", default=(signal.SIGINT,))


def on_interrupt(act: Callable[[], None], stack: ExitStack) -> None:
    """Until the stack closes, the stop signals call `act` and do nothing else."""
    is_main = threading.current_thread() is threading.main_thread()
    for cause in STOP_SIGNALS.get() if is_main else ():
        stack.callback(signal.signal, cause, signal.signal(cause, lambda *_: act()))


class Running:
    """A running flowgraph, as a context. `stopping` is set on Ctrl-C and when the context ends."""

    def __init__(
        self, flowgraph: gr.top_block, status: Callable[[], str], stopping: threading.Event
    ) -> None:
        self.stopping = stopping
        self.interrupted = False
        self.elapsed_s = 0.0
        self._flowgraph, self._status = flowgraph, Status(status)
        self._threads = ThreadPoolExecutor()
        self._tasks: list[Future[None]] = []

    def __enter__(self) -> Self:
        self._handlers = ExitStack()
        on_interrupt(self._interrupt, self._handlers)
        try:
            self._start()
        except BaseException:
            self._handlers.close()
            raise
        self._started = time.monotonic()
        self._finished = self._threads.submit(self._flowgraph.wait)
        return self

    def _start(self) -> None:
        """If a block throws in its start, GNU Radio waits for it for good, and cannot be stopped.

        So another thread does the waiting. It is then left behind, and keeps the flowgraph.
        """
        started: Future[None] = Future()

        def start() -> None:
            try:
                started.set_result(self._flowgraph.start())
            except Exception as error:
                started.set_exception(error)

        threading.Thread(target=start, daemon=True).start()
        deadline_s = time.monotonic() + START_PATIENCE_S
        while not wait([started], POLL_S).done:
            if self.interrupted:
                deadline_s = min(deadline_s, time.monotonic() + 1)
            if time.monotonic() > deadline_s:
                raise ValueError("a radio did not start; GNU Radio's log above has the cause")
        try:
            started.result()
        except RuntimeError as error:
            raise ValueError(f"the flowgraph did not start: {error}") from None

    def __exit__(self, kind: type | None, error: object, trace: TracebackType | None) -> None:
        self.elapsed_s = time.monotonic() - self._started
        self.stopping.set()
        self._flowgraph.stop()
        self._threads.shutdown()
        self._handlers.close()
        for task in self._tasks:
            task.result()

    def feed(self, sources: Sequence[transmitter], send: Callable[[], None]) -> Future[None]:
        """Calls `send`, which must heed `stopping`, in a thread; then ends the stream."""

        def send_all() -> None:
            try:
                send()
            finally:
                for source in sources:
                    source.close()

        self._tasks.append(self._threads.submit(send_all))
        return self._tasks[-1]

    def wait(self, has_enough: Callable[[], bool] = lambda: False) -> None:
        while not (self._finished.done() or has_enough()):
            self._attend()
            time.sleep(POLL_S)

    def packets(self, *sources: receiver, after_each_batch: Callable[[], None]) -> Iterator[Packet]:
        unfinished = deque(sources)
        while unfinished:
            source = unfinished.popleft()
            if (packets := source.receive(POLL_S)) is not None:
                unfinished.append(source)
                yield from packets
                after_each_batch()
                time.sleep(GATHER_S if len(packets) < FULL_BATCH else 0)
            self._attend()

    def _interrupt(self) -> None:
        self.interrupted = True

    def _attend(self) -> None:
        if self.interrupted and not self.stopping.is_set():
            self.stopping.set()
            self._flowgraph.stop()
        self._status.update()

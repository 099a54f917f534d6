# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers' memory and losses over long streams, and the cost of an idle input."""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
from gnuradio import blocks, gr, ngma
from gnuradio.ngma.channel._emulated_link import EmulatedLink
from numpy.typing import ArrayLike, NDArray


def peak_memory_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def traffic(config: ngma.LinkConfig, frames: int = 100) -> NDArray[np.complex64]:
    rng = np.random.default_rng(0)
    link = EmulatedLink(config)
    link.start(model="eva", doppler_hz=1111, snr_db=25, cfo_hz=10e3, clock_ppm=20)
    return np.concatenate(
        [link.send([rng.bytes(100) for _ in range(config.users)]) for _ in range(frames)]
    )


def listen(config: ngma.LinkConfig, samples: ArrayLike, seconds: float) -> tuple[float, float, int]:
    """Repeats the samples for this long. Returns wall time, CPU time and packets."""
    flowgraph, receiver = gr.top_block(), ngma.receiver(config)
    head = blocks.head(gr.sizeof_gr_complex, round(seconds * config.sample_rate))
    flowgraph.connect(
        blocks.vector_source_c(np.asarray(samples, np.complex64), True), head, receiver
    )
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    flowgraph.run()
    return time.perf_counter() - wall_s, time.process_time() - cpu_s, sum(receiver.packets_ok())


def report_six_users(seconds: float) -> None:
    config = ngma.LinkConfig(access="scma")
    samples = traffic(config)
    wall_s, cpu_s, packets = listen(config, samples, seconds)
    sent = config.users * np.ceil(100 * seconds * config.sample_rate / len(samples))
    print(
        f"For {seconds} s: {seconds / wall_s:.2f} times real time, {cpu_s / seconds:.2f} cores, "
        f"{packets / sent:.1%} arrived, {peak_memory_mb():.0f} MB",
    )


def six_users() -> None:
    # A process keeps its peak memory, so each length gets its own.
    for seconds in (6, 60):
        with ProcessPoolExecutor(1) as process:
            process.submit(report_six_users, seconds).result()


def idle() -> None:
    config, time_index = ngma.LinkConfig(), np.arange(1 << 20)
    _, busy_s, _ = listen(config, traffic(config), 10)
    inputs: dict[str, ArrayLike] = {
        "zeros": 0 * time_index,
        "noise": np.random.default_rng(0).standard_normal(1 << 21).view(complex),
        "DC": 0.3 + 0 * time_index,
        "a tone": np.exp(2j * np.pi * time_index / 64),
    }
    for name, samples in inputs.items():
        _, cpu_s, packets = listen(config, samples, 10)
        print(
            f"Ten seconds of {name}: {packets} packets, {cpu_s / busy_s:.2f} of traffic's CPU time"
        )


def million() -> None:
    config = ngma.LinkConfig(access="scma")
    frames = -(-1_000_000 // config.users)
    flowgraph = gr.top_block()
    transmitter, receiver = ngma.transmitter(config), ngma.receiver(config, collect=True)
    channel = ngma.channel_emulator(config=config, cfo_hz=10e3, clock_ppm=20)
    flowgraph.connect(transmitter, channel, receiver)

    def payload(frame: int, user: int) -> bytes:
        return (frame * config.users + user).to_bytes(4, "big") * 25

    def send() -> None:
        for frame in range(frames):
            transmitter.send([payload(frame, user) for user in range(config.users)])
        transmitter.close()

    flowgraph.start()
    right = 0
    with ThreadPoolExecutor() as threads:
        threads.submit(send)
        for count, packet in enumerate(receiver.packets(), 1):
            right += packet.data == payload(packet.sequence, packet.user)
            if count % 100_000 == 0:
                print(f"{count} packets: {peak_memory_mb():.0f} MB", flush=True)
    flowgraph.wait()
    print(f"{right} of {frames * config.users} packets arrived")


def main() -> None:
    parts = {"six-users": six_users, "idle": idle, "million": million}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()

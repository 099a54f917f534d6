# SPDX-License-Identifier: GPL-3.0-or-later
"""The block error rate of LDPC with QPSK on AWGN, for each of the decoder's algorithms."""

import numpy as np
from gnuradio import ngma

# k, n, iterations, each Eb/N0 in dB, and blocks. sionna_ldpc.py has the first case too.
CASES = [
    (1365, 2048, 20, (1.5, 2.0, 2.5), 20_000),
    (8448, 12672, 8, (1.7, 1.8, 1.9, 2.0, 2.1), 1000),
]
BATCH = 200


def error_rate(
    code: ngma.Ldpc, iterations: int, algorithm: str, ebn0_db: float, blocks: int
) -> float:
    """Every algorithm meets the same bits and noise."""
    rng, failures = np.random.default_rng(0), 0
    mean = 4 * code.k / code.n * 10 ** (ebn0_db / 10)
    for _ in range(blocks // BATCH):
        bits = rng.integers(0, 2, (BATCH, code.k))
        noise = np.sqrt(2 * mean) * rng.standard_normal((BATCH, code.n), np.float32)
        llr = np.where(code.encode(bits), -mean, mean) + noise
        failures += int((code.decode(llr, iterations, algorithm) != bits).any(axis=1).sum())
    return failures / blocks


if __name__ == "__main__":
    for k, n, most, points_db, count in CASES:
        print(f"({k}, {n}), {most} iterations, at", *points_db, "dB")
        for name in ("sum-product", "8-bit", "min-sum"):
            rates = (error_rate(ngma.Ldpc(k, n), most, name, own, count) for own in points_db)
            print(name, *(f"{rate:.2g}" for rate in rates), sep=" | ", flush=True)

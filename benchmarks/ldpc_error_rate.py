# SPDX-License-Identifier: GPL-3.0-or-later
"""The block error rate of LDPC (1365, 2048) with QPSK on AWGN, beside Sionna's."""

import numpy as np
from gnuradio import ngma

# Eb/N0 in dB, and Sionna's rate with 20 flooding iterations.
SIONNA = {1.5: 0.84, 2.0: 0.146, 2.5: 1.6e-3}
BLOCKS, BATCH = 20_000, 1000


def block_error_rate(ebn0_db: float, algorithm: str) -> float:
    code, rng = ngma.Ldpc(1365, 2048), np.random.default_rng(0)
    mean = 4 * code.k / code.n * 10 ** (ebn0_db / 10)
    errors = 0
    for _ in range(BLOCKS // BATCH):
        bits = rng.integers(0, 2, (BATCH, code.k))
        llr = rng.normal(mean * (1 - 2.0 * code.encode(bits)), np.sqrt(2 * mean))
        errors += np.count_nonzero((code.decode(llr, algorithm=algorithm) != bits).any(axis=1))
    return errors / BLOCKS


def main() -> None:
    print("Eb/N0  Sionna  sum-product  min-sum")
    for ebn0_db, reference in SIONNA.items():
        exact, fast = (block_error_rate(ebn0_db, name) for name in ("sum-product", "min-sum"))
        print(f"{ebn0_db:5} {reference:7} {exact:12.2g} {fast:8.2g}")


if __name__ == "__main__":
    main()

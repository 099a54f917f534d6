# SPDX-License-Identifier: GPL-3.0-or-later
"""The Sionna column beside ldpc_error_rate.py's: the same code, channel and number of iterations.

It needs Sionna 2, and not this module: pip install sionna-no-rt, in an environment of its own.
"""

import numpy as np
import sionna
import torch
from sionna.phy.fec.ldpc import LDPC5GDecoder, LDPC5GEncoder

K, N, ITERATIONS, POINTS_DB, BATCH = 1365, 2048, 20, (1.5, 2.0, 2.5), 50
MOST_BLOCKS, ENOUGH_FAILURES = 20_000, 500


def error_rate(ebn0_db: float) -> float:
    encoder = LDPC5GEncoder(K, N)
    decoder = LDPC5GDecoder(encoder, num_iter=ITERATIONS)
    rng, failures, blocks = np.random.default_rng(0), 0, 0
    mean = 4 * K / N * 10 ** (ebn0_db / 10)
    while blocks < MOST_BLOCKS and failures < ENOUGH_FAILURES:
        bits = torch.tensor(rng.integers(0, 2, (BATCH, K)), dtype=torch.float32)
        noise = float(np.sqrt(2 * mean)) * torch.tensor(rng.standard_normal((BATCH, N), np.float32))
        # Sionna's LLR is ln P(1) / P(0).
        llr = mean * (2 * encoder(bits) - 1) - noise
        failures += int((decoder(llr) != bits).any(dim=1).sum())
        blocks += BATCH
    return failures / blocks


if __name__ == "__main__":
    print(f"({K}, {N}), {ITERATIONS} iterations, at", *POINTS_DB, "dB")
    print(
        f"Sionna {sionna.__version__}", *(f"{error_rate(own):.2g}" for own in POINTS_DB), sep=" | "
    )

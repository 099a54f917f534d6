# SPDX-License-Identifier: GPL-3.0-or-later
"""The block error rate of LDPC (1365, 2048) with QPSK on AWGN, beside Sionna's."""

from typing import Any

from gnuradio.ngma import sim

# Eb/N0 in dB, and Sionna's rate with 20 flooding iterations.
SIONNA = {1.5: 0.84, 2.0: 0.146, 2.5: 1.6e-3}


def main() -> None:
    code: dict[str, Any] = {"code_k": 1365, "code_n": 2048, "ldpc_iterations": 20}
    result = sim.run("single", channel="awgn", ebn0_db=list(SIONNA), frames=20_000, **code)
    print("Eb/N0  Sionna  ours")
    for point in result.points:
        print(f"{point.ebn0_db:5} {SIONNA[point.ebn0_db]:7} {point.bler:8.2g}")


if __name__ == "__main__":
    main()

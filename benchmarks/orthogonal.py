# SPDX-License-Identifier: GPL-3.0-or-later
"""SCMA and RSMA beside orthogonal users: the SNR for 10% loss.

All carry the same bytes in the same time. Each orthogonal scheme takes its best modulation,
and the lowest code rate that fits.
"""

import math
import warnings
from typing import Any

import numpy as np
from gnuradio import ngma
from gnuradio.ngma import sim

from known_channel import snr_at_tenth_lost

BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}
# Of the default links: a symbol's data cells, and the bytes that are coded with each packet.
CELLS, CHECK_BYTES = {"scma": 384, "scma-uplink": 464}, {"scma": 4, "scma-uplink": 10}


def rate_for(size: int, symbols: int, bits_per_symbol: int) -> float:
    """In the steps that a header can state."""
    return math.ceil(240 * 8 * size / (symbols * bits_per_symbol) - 1e-9) / 240


def best_of(size: int, symbols: int, cells: int, **keys: Any) -> sim.Estimate:
    """`size` bytes, with their checks, on this many cells of each symbol."""
    rates = {name: rate_for(size, symbols, cells * bits) for name, bits in BITS.items()}
    # Outside these rates, the next modulation is better.
    usable = {
        name: rate
        for name, rate in rates.items()
        if (0.2 if BITS[name] < 4 else 0.35) <= rate <= 0.9
    }
    usable = {name: rate for name, rate in usable.items() if name != "bpsk" or "qpsk" not in usable}
    found = [
        snr_at_tenth_lost(modulation=name, code_rate=rate, **keys) for name, rate in usable.items()
    ]
    return min(found, key=lambda own: own.value)


def equal_users(access: str, size: int, symbols: int, **keys: Any) -> None:
    keys |= {"access": access, "packet_bytes": size}
    cells, coded = CELLS[access], size + CHECK_BYTES[access]
    found = [
        snr_at_tenth_lost(code_rate=rate_for(coded, symbols, cells // 4 * 2), **keys),
        best_of(coded, symbols, cells // 6, codebook="orthogonal", **keys),
    ]
    if access == "scma":
        found.append(best_of(6 * size + 4, symbols, cells, packet_bytes=6 * size))
    print(keys, f"{symbols} symbols", *(own.describe() for own in found), sep=" | ", flush=True)


def tenth_lost_db(result: sim.Result, users: slice) -> float:
    """Of the worst among these users."""
    losses = [max(*point.users["bler"][users], 1e-3) for point in result.points]
    snrs_db = [point.snr_db or 0 for point in result.points]
    return float(np.interp(1, -np.log10(losses), snrs_db, np.nan, np.inf))


def unequal_users(size: int, symbols: int, gaps_db: tuple[int, ...]) -> None:
    """Three users hear the signal a gap better than the three far ones, whose SNR is stated."""
    book = ngma.Codebook.named("io-downlink").codewords
    book = book[..., np.argsort(-np.sum(abs(book) ** 2, axis=(0, 1)), kind="stable")]
    scma = []
    for boost_db in (0, 3, 6, 9, 12):
        result = sim.run(
            "live",
            access="scma",
            codebook=book * np.repeat([10 ** (boost_db / 20), 1], 3),
            packet_bytes=size,
            code_rate=rate_for(size + 4, symbols, 192),
            snr_db=np.arange(3, 30, 1.5),
            frames=150,
            metric="bler",
            down_to=0.02,
        )
        scma.append([tenth_lost_db(result, users) for users in (slice(3), slice(3, 6))])
    # Each group has symbols and a power of its own. The second preamble and header are free.
    shared = {
        own: best_of(3 * size + 4, own, CELLS["scma"], packet_bytes=3 * size).value
        for own in range(2, symbols - 1)
    }
    for gap_db in gaps_db:
        far_db, near_db = (
            np.interp(np.linspace(0, 4, 41), range(5), own) for own in np.transpose(scma)
        )
        in_turn = min(
            10
            * np.log10(
                (
                    own * 10 ** (level / 10)
                    + (symbols - own) * 10 ** ((shared[symbols - own] - gap_db) / 10)
                )
                / symbols
            )
            for own, level in shared.items()
        )
        together = np.nanmin(np.maximum(far_db, near_db - gap_db))
        print(f"{gap_db} dB apart | {together:.1f} | {in_turn:.1f}", flush=True)


def rate_splitting(rate: float, symbols: int, ratio_db: float) -> None:
    """At the power ratios that rsma.py finds best."""
    fixed = {"common_load": 1, "code_rate": rate, "power_ratio_db": ratio_db}
    config = ngma.LinkConfig(access="rsma", common_load=1, common_rate=rate, private_rate=rate)
    if ngma.Modem(config).encode([bytes(100)] * 2)[0].symbols != 1 + symbols:
        raise RuntimeError(f"two packets at rate {rate} no longer fill {symbols} symbols")
    found = (
        snr_at_tenth_lost(7, access="rsma", **fixed),
        best_of(204, symbols, 384, packet_bytes=200),
    )
    print(f"{symbols} symbols", *(own.describe() for own in found), sep=" | ", flush=True)


def main() -> None:
    warnings.simplefilter("ignore")
    print("SCMA | the orthogonal codebook | one packet for all")
    for size, symbols in [(44, 8), (92, 8), (92, 6), (20, 2)]:
        equal_users("scma", size, symbols)
    for size, symbols, spread_db in [(48, 8, 0), (106, 8, 0), (106, 8, 6), (19, 2, 0)]:
        equal_users("scma-uplink", size, symbols, user_power_db=spread_db)
    print("Unequal users: SCMA | in turn, with the best shares of time and power")
    unequal_users(92, 8, (10, 20))
    print("RSMA | one packet for both")
    rate_splitting(0.42, 3, 3)
    rate_splitting(0.63, 2, 5)


if __name__ == "__main__":
    main()

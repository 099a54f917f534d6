# SPDX-License-Identifier: GPL-3.0-or-later
"""What is compared with what."""

from collections.abc import Callable
from dataclasses import dataclass, field

from . import _chains, _kernels, _peers
from ._receivers import Bench, receptions
from ._timing import Rate, Work, measure


@dataclass(frozen=True)
class Comparison:
    rate: Rate
    baselines: dict[str, Rate]
    by_snr: dict[float, Rate] = field(default_factory=dict)


@dataclass(frozen=True)
class Case:
    title: str
    baseline: str
    build: Callable[[], tuple[Work, Work | None]]
    unit: str = "symbols"

    def run(self, bench: Bench) -> Comparison:
        ours, *theirs = measure(bench.repeats, *filter(None, self.build()))
        return Comparison(ours, dict(zip([self.baseline], theirs, strict=False)))


@dataclass(frozen=True)
class ReceiverCase:
    """Its rate is that at the worst of its SNRs."""

    title: str
    traffic: str
    unit: str = "symbols"

    def run(self, bench: Bench) -> Comparison:
        ours, peers = receptions(bench, self.traffic), _peers.installed()
        rates = measure(bench.repeats, *ours.values(), *map(_peers.reception, peers))
        by_snr = dict(zip(ours, rates, strict=False))
        worst = Rate(min(r.cpu for r in by_snr.values()), min(r.wall for r in by_snr.values()))
        theirs = zip(peers, rates[len(ours) :], strict=True)
        return Comparison(worst, {peer.name: rate for peer, rate in theirs}, by_snr)


CASES: dict[str, Case | ReceiverCase] = {
    "single": ReceiverCase("Receiver, one user", "single"),
    "still": ReceiverCase("The same, still channel", "still"),
    "scma": ReceiverCase("Receiver, six-user downlink", "scma"),
    "scma-uplink": ReceiverCase("Receiver, six-user uplink", "scma-uplink"),
    "transmitter": Case("Transmitter", "digital.ofdm_tx", _chains.transmission),
    "modulator": Case("AFDM modulator", "fft_vcc and prefixer", _kernels.modulation),
    "equalizer": Case("Equaliser, N = 128, 6 taps", "dense in NumPy", _kernels.equalisation),
    "channel": Case("Channel emulator, EVA", "selective_fading_model", _kernels.emulation),
    "ldpc": Case(
        "LDPC (1365, 2048), 8 iterations",
        "16-bit sum-product",
        lambda: _kernels.decoding(1365, 2048),
        "bits",
    ),
    "long-ldpc": Case(
        "LDPC (8448, 12672), 8 iterations",
        "16-bit sum-product",
        lambda: _kernels.decoding(8448, 12672),
        "bits",
    ),
    "mpa": Case("MPA, 4 x 6, 5 iterations", "batched in NumPy", _kernels.detection),
}

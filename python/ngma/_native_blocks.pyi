from collections.abc import Sequence
from typing import Any

from gnuradio import gr

from ._native import Codebook, CooperationCounts, LinkConfig, Packet, SyncCounts, Waveform, _Packets

DEFAULT_LEAD_IN_S: float
MAX_LEAD_IN_S: float

def ldpc_encoder(k: int, n: int) -> Any: ...
def ldpc_decoder(k: int, n: int, iterations: int = ..., algorithm: str = ...) -> Any: ...

class stage(gr.block):
    def faults(self) -> int: ...

class modulator(stage):
    def __init__(self, waveform: Waveform) -> None: ...

class demodulator(stage):
    def __init__(self, waveform: Waveform) -> None: ...

class equalizer(stage):
    def __init__(self, waveform: Waveform, taps: int, method: str = ...) -> None: ...

class qam_mapper(stage):
    def __init__(self, modulation: str = ...) -> None: ...

class qam_demapper(stage):
    def __init__(self, modulation: str = ...) -> None: ...

class scma_encoder(stage):
    def __init__(
        self, codebook: Codebook, n: int, allocation: str = ..., user: int | None = ...
    ) -> None: ...

class mpa_detector(stage):
    def __init__(
        self,
        codebook: Codebook,
        n: int,
        allocation: str = ...,
        iterations: int = ...,
        algorithm: str = ...,
        separate_quadrature: bool = ...,
    ) -> None: ...

class quadrature_delay(stage):
    def __init__(self, n: int, delay: int) -> None: ...

class quadrature_realigner(stage):
    def __init__(self, n: int, delay: int) -> None: ...

class channel_emulator(stage):
    settings: dict[str, Any]
    def __init__(
        self,
        model: str = ...,
        config: LinkConfig | None = ...,
        taps_interval: int = ...,
        **settings: Any,
    ) -> None: ...
    def update(self, **changes: Any) -> None: ...

class framer(stage):
    def __init__(self, config: LinkConfig) -> None: ...
    def send(
        self,
        packets: _Packets,
        more: bool | Sequence[bool] = ...,
        timeout: float | None = ...,
        tx_time: float | tuple[int, float] | None = ...,
        *,
        modulation: str | None = ...,
        code_rate: float | None = ...,
        sequence: int | None = ...,
    ) -> bool: ...
    def _send_sealed(
        self,
        packets: _Packets,
        more: Sequence[bool],
        timeout: float | None,
        tx_time: float | None,
        sequence: int | None,
        seals: Sequence[int | None],
    ) -> bool: ...
    def close(self) -> None: ...

class frame_encoder(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class frame_mapper(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class burst_shaper(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class burst_feeder(stage):
    def __init__(
        self,
        config: LinkConfig,
        lead_in_s: float = ...,
        continuous: bool = ...,
        queue_samples: float | None = ...,
    ) -> None: ...

class synchronizer(stage):
    def __init__(
        self, config: LinkConfig, false_alarm_probability: float = ..., live: bool = ...
    ) -> None: ...
    def counts(self) -> SyncCounts: ...

class iterative_receiver(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class channel_estimator(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class frame_demapper(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class frame_decoder(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class deframer(stage):
    def __init__(self, config: LinkConfig, collect: bool = ...) -> None: ...
    def receive(self, timeout: float | None = ...) -> list[Packet] | None: ...
    def packets_ok(self) -> list[int]: ...
    def packets_failed(self) -> list[int]: ...

class data_extractor(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class pilot_canceller(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class pilot_inserter(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class symbol_detector(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class symbol_estimator(stage):
    def __init__(self, config: LinkConfig, symbols: int = ...) -> None: ...

class rsma_combiner(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class rsma_splitter(stage):
    def __init__(self, config: LinkConfig) -> None: ...

class cooperative_receiver(stage):
    def __init__(
        self,
        config: LinkConfig,
        node: int,
        neighbours: Sequence[int],
        rounds: int = ...,
        timeout_s: float = ...,
    ) -> None: ...
    def counts(self) -> CooperationCounts: ...

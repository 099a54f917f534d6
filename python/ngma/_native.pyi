# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import parts

_Bits: TypeAlias = NDArray[np.uint8]
_Floats: TypeAlias = NDArray[np.float32]
_Samples: TypeAlias = NDArray[np.complex64]
_Packets: TypeAlias = bytes | Sequence[bytes | None]

__version__: str
PREAMBLE_LENGTH: int
PULSE_HALF_SPAN: int
BURST_PERIODS: int
MAX_FRAME_PERIODS: int
PULSE_TAPS: int
MAX_CHANNEL_TAPS: int
MAX_ECHO_CELLS: int
MAX_DOPPLER: float
MAX_ANTENNAS: int
MAX_PACKETS: int
MAX_FRAME_BYTES: int
CRC_BYTES: int
SLOT_OVERHEAD_BYTES: int
RATE_STEPS: int

def instruction_set() -> str: ...
def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str) -> None: ...

class Waveform:
    n: int
    prefix: int
    inner: Waveform
    def __init__(self, n: int, prefix: int, c1: float = ...) -> None: ...
    def to_time(self, cells: Any) -> NDArray[Any]: ...
    def to_cells(self, samples: Any) -> NDArray[Any]: ...
    def modulate(self, x: ArrayLike) -> _Samples: ...
    def demodulate(self, s: ArrayLike) -> _Samples: ...

class Afdm(Waveform):
    c1: float
    c2: float
    def __init__(self, n: int, prefix: int, c1: float, c2: float) -> None: ...
    @staticmethod
    def ocdm(n: int, prefix: int) -> Afdm: ...

class Ofdm(Afdm):
    def __init__(self, n: int, prefix: int) -> None: ...

class Otfs(Waveform):
    delay_bins: int
    doppler_bins: int
    def __init__(self, delay_bins: int, doppler_bins: int, prefix: int) -> None: ...

class Gfdm(Waveform):
    subcarriers: int
    subsymbols: int
    def __init__(
        self, subcarriers: int, subsymbols: int, rolloff: float, prefix: int, prototype: str = ...
    ) -> None: ...
    def match(self, s: ArrayLike) -> _Samples: ...

class WaveformPlan:
    c1: float
    c2: float
    prefix: int
    guard: int
    channel_taps: int
    doppler_bins: int

def plan_waveform(
    n: int,
    symbol_rate_hz: float,
    max_delay_s: float,
    max_doppler_hz: float,
    pulse_taps: int = ...,
    waveform: str = ...,
) -> WaveformPlan: ...

class LdpcResult:
    bits: _Bits
    llr: _Floats
    converged: NDArray[np.bool_]
    iterations: NDArray[np.int32]

class Ldpc:
    k: int
    n: int
    base_graph: int
    lifting: int
    redundancy_version: int
    def __init__(
        self, k: int, n: int, base_graph: int | None = ..., redundancy_version: int = ...
    ) -> None: ...
    def encode(self, bits: ArrayLike) -> _Bits: ...
    def decode(self, llr: ArrayLike, iterations: int = ..., algorithm: str = ...) -> _Bits: ...
    def decode_soft(
        self, llr: ArrayLike, iterations: int = ..., algorithm: str = ..., early_stop: bool = ...
    ) -> LdpcResult: ...

class Qam:
    bits_per_symbol: int
    def __init__(self, modulation: str) -> None: ...
    def map(self, bits: ArrayLike) -> _Samples: ...
    def demap(self, symbols: ArrayLike, variance: ArrayLike) -> _Floats: ...

class Codebook:
    resources: int
    size: int
    users: int
    codewords: NDArray[np.complex128]
    def __init__(self, codewords: ArrayLike) -> None: ...
    @staticmethod
    def _builtin(name: str) -> Codebook: ...
    @staticmethod
    def names() -> list[str]: ...

class ScmaEncoder:
    def __init__(self, codebook: Codebook, n: int | None = ..., allocation: str = ...) -> None: ...
    def encode(self, bits: ArrayLike, user: int | None = ...) -> _Samples: ...

class Mpa:
    def __init__(
        self,
        codebook: Codebook,
        n: int | None = ...,
        allocation: str = ...,
        iterations: int = ...,
        algorithm: str = ...,
    ) -> None: ...
    def detect(
        self, cells: ArrayLike, variance: ArrayLike, quadrature_variance: ArrayLike | None = ...
    ) -> _Floats: ...
    def estimate(self, cells: ArrayLike, variance: ArrayLike) -> tuple[_Samples, _Floats]: ...

class QuadratureDelay:
    def __init__(self, n: int, delay: int) -> None: ...
    def apply(self, cells: ArrayLike) -> _Samples: ...
    def undo(self, cells: ArrayLike, variance: ArrayLike) -> tuple[_Samples, _Floats, _Floats]: ...

class RsmaPlan:
    common_load: float
    power_ratio_db: float
    common_rate: float
    private_rate: float
    common_share: float
    bits_per_cell: float
    received_power: list[float]
    warning: str
    precoders: NDArray[np.complex128]

def access_schemes() -> list[dict[str, Any]]: ...
def declared_channel_settings() -> list[dict[str, Any]]: ...
def idle_channel_settings(**settings: Any) -> dict[str, str]: ...
def declared_settings() -> list[dict[str, Any]]: ...
def valid_settings(**settings: Any) -> dict[str, Any]: ...
def make_waveform(**settings: Any) -> Waveform: ...

class LinkConfig:
    idle_settings: dict[str, str]
    ports: int
    antennas: int
    _pilot_energy: float
    _detector_use: tuple[str, str]
    plan: RsmaPlan | None
    settings: dict[str, Any]
    users: int
    transmitters: int
    sample_rate: float
    symbol_rate: float
    channel_taps: int
    waveform: Waveform
    signal_power: float
    max_doppler_hz: float
    max_delay_s: float
    max_packet_bytes: int
    data_cells: NDArray[np.int32]
    def __init__(self, **settings: Any) -> None: ...
    def packets_in_a_frame(self, packet_bytes: int) -> int: ...

def common_bytes(message_bytes: int, share: float) -> int: ...

class Rsma:
    common_cells: NDArray[np.int32]
    private_cells: NDArray[np.int32]
    def __init__(self, config: LinkConfig) -> None: ...
    def combine(
        self,
        common: ArrayLike,
        private: ArrayLike,
        weights: ArrayLike | None = ...,
        pilot: bool = ...,
    ) -> _Samples: ...
    def split(self, cells: ArrayLike) -> tuple[_Samples, _Samples]: ...
    @staticmethod
    def precoders(channel: ArrayLike, kind: str = ...) -> NDArray[np.complex128]: ...

class MeasuredResponse:
    taps: _Samples
    snapshot_rate_hz: float
    tap_rate_hz: float
    lead: int
    max_doppler_hz: float
    def __init__(
        self,
        taps: ArrayLike,
        snapshot_rate_hz: float,
        tap_rate_hz: float,
        lead: int,
        max_doppler_hz: float,
    ) -> None: ...

class Interference:
    samples: _Samples
    def __init__(self, samples: ArrayLike) -> None: ...

class Channel:
    _mixing: tuple[list[list[complex]], ...]
    _extent: tuple[float, float, float, float]
    latency: int
    paths: list[tuple[float, complex, float | None]]
    noise_power: float
    settings: dict[str, Any]
    def __init__(
        self, model: str = ..., config: LinkConfig | None = ..., **settings: Any
    ) -> None: ...
    @staticmethod
    def models() -> list[str]: ...
    def update(self, **changes: Any) -> None: ...
    def wait(self, seconds: float) -> None: ...
    def _draw_rays(
        self, seeds: ArrayLike
    ) -> tuple[NDArray[np.float64], _Samples, NDArray[np.float64]]: ...
    def process(self, samples: ArrayLike) -> _Samples: ...
    def taps(self, ahead: ArrayLike) -> _Samples: ...

class Equalizer:
    def __init__(self, waveform: Waveform, method: str = ...) -> None: ...
    def equalize(
        self, samples: ArrayLike, taps: ArrayLike, noise: ArrayLike
    ) -> tuple[_Samples, _Floats]: ...

class ChannelEstimator:
    def __init__(self, config: LinkConfig) -> None: ...
    def insert_pilots(self, data: ArrayLike) -> _Samples: ...
    def estimate(
        self,
        samples: ArrayLike,
        data: ArrayLike | None = ...,
        data_variance: ArrayLike = ...,
        noise: float | None = ...,
    ) -> tuple[_Samples, _Samples, _Floats]: ...

class Detection:
    bits: _Bits
    llr: _Floats
    iterations: NDArray[np.int32]

class Detector:
    def __init__(
        self,
        waveform: Waveform,
        alphabet: Qam | Codebook,
        receiver: str | parts.Detector = ...,
        *,
        allocation: str = ...,
        uplink: bool = ...,
        code: Ldpc | None = ...,
        interleaver: ArrayLike | None = ...,
        iterations: int = ...,
        damping: float = ...,
        ldpc_iterations: int = ...,
        mpa_iterations: int = ...,
        mpa_algorithm: str = ...,
        quadrature_delay: int = ...,
        hybrid_snr_db: float = ...,
        antennas: int = ...,
    ) -> None: ...
    def detect(self, samples: ArrayLike, taps: ArrayLike, noise: ArrayLike) -> Detection: ...

def detector_use(
    alphabet: Qam | Codebook, receiver: str, uplink: bool, delayed: bool
) -> tuple[str, str]: ...
def map_symbols(config: LinkConfig, bits: ArrayLike, transmitter: int) -> _Samples: ...

class LinkDetector:
    def __init__(
        self, config: LinkConfig, code: Ldpc | None, interleaver: ArrayLike | None
    ) -> None: ...
    def detect(self, samples: ArrayLike, taps: ArrayLike, noise: ArrayLike) -> Detection: ...
    def estimate_and_detect(self, samples: ArrayLike) -> tuple[Detection, _Samples]: ...

class RsmaDetector:
    def __init__(
        self,
        config: LinkConfig,
        codes: Sequence[Ldpc] | None = ...,
        interleavers: Sequence[ArrayLike] | None = ...,
    ) -> None: ...
    def _estimate_and_detect(
        self, config: LinkConfig, samples: ArrayLike, noise: float
    ) -> tuple[Detection, _Samples]: ...
    def detect(self, samples: ArrayLike, taps: ArrayLike, noise: ArrayLike) -> Detection: ...

class Consensus:
    def __init__(
        self,
        neighbours: Sequence[Sequence[int]],
        rounds: int = ...,
        *,
        links: str = ...,
        link_noise: float = ...,
        sharing_rate: float = ...,
        averaging: str = ...,
    ) -> None: ...
    def agree(
        self, means: ArrayLike, variances: ArrayLike, seed: int = ...
    ) -> tuple[_Samples, _Floats]: ...

class CooperativeDetector:
    def __init__(
        self,
        waveform: Waveform,
        codebook: Codebook,
        consensus: Consensus,
        structure: str = ...,
        *,
        allocation: str = ...,
        iterations: int = ...,
        damping: float = ...,
        mpa_iterations: int = ...,
        mpa_algorithm: str = ...,
    ) -> None: ...
    def detect(
        self, samples: ArrayLike, taps: ArrayLike, noise: ArrayLike, seed: int = ...
    ) -> _Floats: ...

class CooperationCounts:
    beliefs_used: int
    beliefs_rejected: int
    timeouts: int

class Packet:
    user: int
    sequence: int
    length: int
    more: bool
    snr_db: float
    cfo_hz: float
    rx_time: tuple[int, float] | None
    data: bytes | None
    _seal: int | None

class FrameFormat:
    _header_share: float
    _mean_code_rate: float
    header: bytes
    symbols: int
    code_rate: float

class Frame:
    format: FrameFormat
    position: float
    cfo_hz: float
    damage: NDArray[np.float32]
    samples: _Samples

class SyncCounts:
    detections: int
    preambles: int
    frames: int
    overflows: int
    missing_samples: int
    blanked_samples: int
    filtered_samples: int
    hurried_frames: int

class Synchronizer:
    def __init__(self, config: LinkConfig, false_alarm_probability: float = ...) -> None: ...
    def process(self, samples: ArrayLike, last: bool = ...) -> list[Frame]: ...
    def _recent_preambles(self) -> list[tuple[float, float]]: ...
    def counts(self) -> SyncCounts: ...

class SoftBits:
    def __init__(self) -> None: ...

class BlockSender:
    header_cells: int
    def __init__(self, config: LinkConfig) -> None: ...
    def send(
        self,
        block: bytes,
        sequence: int,
        control: bytes,
        modulation: str,
        first_rate: float,
        symbols: int,
        earlier: Sequence[tuple[int, int]],
    ) -> tuple[_Samples, list[tuple[int, int]]]: ...

class BlockDecoder:
    def __init__(self, config: LinkConfig) -> None: ...
    @staticmethod
    def fields_of(frame: Frame) -> tuple[int, bytes, int]: ...
    def receive(self, frame: Frame, soft: SoftBits) -> tuple[bytes | None, float, float, float]: ...

class Modem:
    def __init__(self, config: LinkConfig) -> None: ...
    def transmit(
        self,
        packets: _Packets,
        sequence: int | Sequence[int] = ...,
        more: bool | Sequence[bool] = ...,
        *,
        modulation: str | None = ...,
        code_rate: float | None = ...,
    ) -> _Samples: ...
    def encode(
        self,
        packets: _Packets,
        sequence: int | Sequence[int] = ...,
        more: bool | Sequence[bool] = ...,
        *,
        modulation: str | None = ...,
        code_rate: float | None = ...,
    ) -> tuple[FrameFormat, _Bits]: ...
    def map(self, format: FrameFormat, bits: ArrayLike) -> _Samples: ...
    def shape(self, symbols: ArrayLike) -> _Samples: ...
    def receive(self, frame: Frame) -> list[Packet]: ...
    def receive_with_known_channel(
        self, format: FrameFormat, samples: ArrayLike, taps: ArrayLike, noise: float
    ) -> list[Packet]: ...
    def measure_ports(self, frame: Frame) -> _Samples | None: ...
    def _receive_in_a_hurry(self, frame: Frame) -> list[Packet]: ...
    def _examine(self, frame: Frame, tap_stride: int) -> dict[str, Any]: ...
    def _decided(self) -> list[bytes]: ...
    def demap(self, format: FrameFormat, cells: ArrayLike, variance: ArrayLike) -> _Floats: ...
    def decode(self, format: FrameFormat, llr: ArrayLike) -> list[Packet]: ...

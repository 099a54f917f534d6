# SPDX-License-Identifier: GPL-3.0-or-later
"""Next-generation multiple access for GNU Radio: SCMA and RSMA over AFDM, OFDM, OTFS and GFDM.

Names in CamelCase work on NumPy arrays; names in snake_case are blocks or plain functions.
"""

from . import io, parts, transfer
from ._native import (
    Afdm,
    Channel,
    ChannelEstimator,
    Consensus,
    CooperativeDetector,
    Detector,
    Equalizer,
    Frame,
    FrameFormat,
    Gfdm,
    Ldpc,
    Modem,
    Mpa,
    Ofdm,
    Otfs,
    Packet,
    Qam,
    QuadratureDelay,
    Rsma,
    RsmaDetector,
    ScmaEncoder,
    Synchronizer,
    Waveform,
    __version__,
    instruction_set,
    plan_waveform,
)
from ._native_blocks import (
    burst_feeder,
    burst_shaper,
    channel_emulator,
    channel_estimator,
    cooperative_receiver,
    data_extractor,
    deframer,
    demodulator,
    equalizer,
    frame_decoder,
    frame_demapper,
    frame_encoder,
    frame_mapper,
    framer,
    iterative_receiver,
    ldpc_decoder,
    ldpc_encoder,
    modulator,
    mpa_detector,
    pilot_canceller,
    pilot_inserter,
    qam_demapper,
    qam_mapper,
    quadrature_delay,
    quadrature_realigner,
    rsma_combiner,
    rsma_splitter,
    scma_encoder,
    symbol_detector,
    symbol_estimator,
    synchronizer,
)
from .blocks._error_rate import error_rate
from .blocks._links import receiver, transmitter
from .blocks._loss_display import loss_display
from .blocks._loss_meter import loss_meter
from .blocks._message_parts import message_merger, message_splitter
from .blocks._ports import port_channel
from .blocks._sensor import sensor
from .blocks._slot_timer import slot_timer
from .blocks._station import station
from .blocks._symbol_channel import symbol_channel
from .blocks._uplink import uplink_channel
from .channel._measured import MeasuredChannel
from .codebook import Codebook
from .inspection._inspector import FrameReport, Inspector
from .inspection._paths import DelayDopplerMap, Path
from .link import _pickling
from .link._config import LinkConfig
from .link._waveforms import make_waveform
from .planning._plan import LinkPlan, plan_link
from .reliable._segments import Delivery
from .reliable._station import Station

__all__ = [
    "Afdm",
    "Channel",
    "ChannelEstimator",
    "Codebook",
    "Consensus",
    "CooperativeDetector",
    "DelayDopplerMap",
    "Delivery",
    "Detector",
    "Equalizer",
    "Frame",
    "FrameFormat",
    "FrameReport",
    "Gfdm",
    "Inspector",
    "Ldpc",
    "LinkConfig",
    "LinkPlan",
    "MeasuredChannel",
    "Modem",
    "Mpa",
    "Ofdm",
    "Otfs",
    "Packet",
    "Path",
    "Qam",
    "QuadratureDelay",
    "Rsma",
    "RsmaDetector",
    "ScmaEncoder",
    "Station",
    "Synchronizer",
    "Waveform",
    "__version__",
    "burst_feeder",
    "burst_shaper",
    "channel_emulator",
    "channel_estimator",
    "cooperative_receiver",
    "data_extractor",
    "deframer",
    "demodulator",
    "equalizer",
    "error_rate",
    "frame_decoder",
    "frame_demapper",
    "frame_encoder",
    "frame_mapper",
    "framer",
    "instruction_set",
    "io",
    "iterative_receiver",
    "ldpc_decoder",
    "ldpc_encoder",
    "loss_display",
    "loss_meter",
    "make_waveform",
    "message_merger",
    "message_splitter",
    "modulator",
    "mpa_detector",
    "parts",
    "pilot_canceller",
    "pilot_inserter",
    "plan_link",
    "plan_waveform",
    "port_channel",
    "qam_demapper",
    "qam_mapper",
    "quadrature_delay",
    "quadrature_realigner",
    "receiver",
    "rsma_combiner",
    "rsma_splitter",
    "scma_encoder",
    "sensor",
    "slot_timer",
    "station",
    "symbol_channel",
    "symbol_detector",
    "symbol_estimator",
    "synchronizer",
    "transfer",
    "transmitter",
    "uplink_channel",
]

_pickling.register()

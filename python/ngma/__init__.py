# SPDX-License-Identifier: GPL-3.0-or-later
"""Next-generation multiple access for GNU Radio: AFDM, OFDM and OTFS links with SCMA.

Names in CamelCase work on NumPy arrays; names in snake_case are blocks or plain functions.
"""

from ._links import receiver, transmitter
from ._native import (
    Afdm,
    Channel,
    ChannelEstimator,
    Equalizer,
    Frame,
    FrameFormat,
    Ldpc,
    LinkConfig,
    Modem,
    Mpa,
    Ofdm,
    Otfs,
    Packet,
    Qam,
    ScmaEncoder,
    Synchronizer,
    Waveform,
    __version__,
    burst_shaper,
    channel_emulator,
    channel_estimator,
    deframer,
    demodulator,
    equalizer,
    frame_decoder,
    frame_demapper,
    frame_encoder,
    frame_mapper,
    framer,
    instruction_set,
    iterative_receiver,
    ldpc_decoder,
    ldpc_encoder,
    modulator,
    mpa_detector,
    plan_waveform,
    qam_demapper,
    qam_mapper,
    scma_encoder,
    synchronizer,
)
from .codebook import Codebook

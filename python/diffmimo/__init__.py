# SPDX-License-Identifier: GPL-3.0-or-later
"""Differential MIMO-OFDM: a modem that needs no pilot carriers and no channel feedback.

Make one link_config, and hand it to a transmitter and a receiver.
"""
from . import _loading, _grc  # noqa: F401  (_loading must be first)
from ._native import (
    __version__,
    burst_timer,
    channel_model,
    detector,
    link_config,
    link_monitor,
    mapper,
    ofdm_demodulator,
    ofdm_modulator,
    packet_decoder,
    packet_encoder,
    preset_names,
    receiver,
    reference_inserter,
    simd_target,
    stream_filler,
    transmitter,
    two_way_link,
    uplink_receiver,
    uplink_transmitter,
)
from .arrays import demodulate, modulate, plain_receiver
from .lab.experiment import simulate
from .lab.plotting import plot
from .radios.streams import prepare_usrp

__all__ = [
    "__version__",
    "burst_timer",
    "channel_model",
    "demodulate",
    "detector",
    "link_config",
    "link_monitor",
    "mapper",
    "modulate",
    "ofdm_demodulator",
    "ofdm_modulator",
    "packet_decoder",
    "packet_encoder",
    "plain_receiver",
    "plot",
    "prepare_usrp",
    "preset_names",
    "receiver",
    "reference_inserter",
    "simd_target",
    "simulate",
    "stream_filler",
    "transmitter",
    "two_way_link",
    "uplink_receiver",
    "uplink_transmitter",
]

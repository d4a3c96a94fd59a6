# SPDX-License-Identifier: GPL-3.0-or-later
"""Differential MIMO-OFDM: a modem that needs no pilot carriers and no channel feedback.

Make one link_config, and hand it to both ends of a link:

    link = diffmimo.link_config("2x2")
    samples = diffmimo.modulate(link, [b"hello"])
    print(diffmimo.demodulate(link, samples)[0].payload)

In a flowgraph, use transmitter and receiver, with a channel_model or radios between them; or
two_way_link, which also sends lost packets again. simulate() measures error rates, and plot() draws
them. help() explains each. The manual, with tutorials, is in share/doc/gr-diffmimo.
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

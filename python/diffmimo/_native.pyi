# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any, Optional, TypedDict, Union

from gnuradio import gr

__version__: str
MAX_PAYLOAD_BYTES: int
PIECE_HEADER_BYTES: int

_Bytes = Union[bytes, bytearray, memoryview]


class _EncoderStats(TypedDict):
    packets_sent: int
    packets_dropped: int
    packets_refused: int


class _DemodulatorStats(TypedDict):
    frames_detected: int
    header_errors: int
    foreign_frames: int
    mismatch: str


class _DecoderStats(TypedDict):
    packets_ok: int
    packets_failed: int
    packets_cut: int
    payload_bytes: int
    mean_snr_db: float
    mean_cfo_spacings: float
    mean_alpha: float


class _ReceiverStats(_DemodulatorStats, _DecoderStats):
    pass


def preset_names() -> list[str]: ...
def simd_target() -> str: ...


class link_config:
    def __init__(
        self, preset: str = ..., *,
        tx_antennas: Optional[int] = ..., rx_antennas: Optional[int] = ...,
        slots: Optional[int] = ..., frame_slots: Optional[int] = ...,
        code: Optional[str] = ..., basis: Optional[str] = ...,
        alpha: Union[str, float, None] = ..., detector: Optional[str] = ...,
        fft: Optional[int] = ..., cp: Optional[int] = ..., carriers: Optional[int] = ...,
        fec: Optional[str] = ...,
    ) -> None: ...
    def settings(self, resolved: bool = ...) -> dict[str, Any]: ...
    def burst_samples(self, payload_bytes: int) -> int: ...
    @property
    def tx_antennas(self) -> int: ...
    @property
    def rx_antennas(self) -> int: ...
    @property
    def slots(self) -> int: ...
    @property
    def frame_slots(self) -> int: ...
    @property
    def code(self) -> str: ...
    @property
    def basis(self) -> str: ...
    @property
    def alpha(self) -> str: ...
    @property
    def detector(self) -> str: ...
    @property
    def fft(self) -> int: ...
    @property
    def cp(self) -> int: ...
    @property
    def carriers(self) -> int: ...
    @property
    def fec(self) -> str: ...
    @property
    def bits_per_word(self) -> int: ...
    @property
    def med(self) -> float: ...
    @property
    def diversity_product(self) -> float: ...


class packet_encoder(gr.block):
    def __init__(
        self, config: link_config, length_tag: str = ..., queue_depth: int = ...,
    ) -> None: ...
    def send(self, payload: _Bytes) -> bool: ...
    def stats(self) -> _EncoderStats: ...


class mapper(gr.block):
    def __init__(self, config: link_config) -> None: ...


class reference_inserter(gr.block):
    def __init__(self, config: link_config) -> None: ...


class ofdm_modulator(gr.block):
    def __init__(self, config: link_config, burst_tag: str = ..., pad: int = ...) -> None: ...


class transmitter(gr.hier_block2_pb):
    def __init__(
        self, config: link_config, length_tag: str = ..., queue_depth: int = ...,
        burst_tag: str = ..., pad: int = ...,
    ) -> None: ...
    def send(self, payload: _Bytes) -> bool: ...
    def stats(self) -> _EncoderStats: ...


class channel_model(gr.block):
    def __init__(
        self, config: link_config, model: str = ..., *, snr_db: float = ...,
        cfo_spacings: float = ..., sfo_ppm: float = ..., seed: int = ...,
        doppler: float = ..., cfo_drift: float = ..., rx_correlation: float = ...,
        tx_correlation: float = ..., phase_noise: float = ..., iq_gain_db: float = ...,
        iq_phase_deg: float = ..., dc_offset: float = ..., adc_bits: int = ...,
    ) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...
    def set_doppler(self, doppler: float) -> None: ...
    def set_cfo_spacings(self, cfo_spacings: float) -> None: ...


class ofdm_demodulator(gr.block):
    def __init__(self, config: link_config) -> None: ...
    def stats(self) -> _DemodulatorStats: ...


class detector(gr.block):
    def __init__(self, config: link_config) -> None: ...
    def set_alpha(self, alpha: Union[str, float]) -> None: ...


class packet_decoder(gr.block):
    def __init__(self, config: link_config, length_tag: str = ...) -> None: ...
    def stats(self) -> _DecoderStats: ...


class receiver(gr.hier_block2_pb):
    def __init__(self, config: link_config, length_tag: str = ...) -> None: ...
    def stats(self) -> _ReceiverStats: ...
    def set_alpha(self, alpha: Union[str, float]) -> None: ...


class simulator:
    def __init__(
        self, config: link_config, channel: dict[str, Any], tracking: bool, information: bool,
        packets: bool, packet_bytes: int,
    ) -> None: ...
    def run(self, first: int, count: int) -> dict[str, Any]: ...
    def cancel(self) -> None: ...
    @property
    def bits_per_batch(self) -> int: ...
    @property
    def work_per_batch(self) -> float: ...


def channel_settings(**changes: Any) -> dict[str, Any]: ...
def confidence_interval(sums: dict[str, Any], name: str, burst: float) -> tuple[float, float]: ...


class file_block(gr.block):
    @property
    def bytes_done(self) -> int: ...
    @property
    def error(self) -> str: ...


class rebuilt_file:
    pieces: int
    other_packets: int
    file_bytes: Optional[int]
    received: list[tuple[int, int]]


class file_receiver(file_block):
    def __init__(self, file: int, seekable: bool, length_tag: str) -> None: ...
    def finish(self, fill: bool) -> rebuilt_file: ...


def file_sender(
    file: int, file_bytes: Optional[int], piece_bytes: int, transfer: int, length_tag: str,
) -> file_block: ...
def recording_source(file: int, antennas: int) -> file_block: ...
def recording_sink(file: int, antennas: int) -> file_block: ...

# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings at another rate or centre, WAV files, and those of the File Meta Sink."""
import os
import struct
import wave
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, diffmimo
from gnuradio.diffmimo import _native
from gnuradio.diffmimo.recordings.reading import RecordingIn
from scipy import signal

from harness import Sink, Source, command, command_json, finish, noise, wire
from test_recordings import DATA, air, assert_rebuilds, spans, write_meta  # noqa: F401

FREQ = 915e6


def as_recorded(samples, up, down, offset_hz=0):
    """(sample, antenna) at 1 MS/s, as heard at `up` / `down` MS/s and `offset_hz` off centre."""
    heard = signal.resample_poly(samples, up, down, window=("kaiser", 4))
    turns = offset_hz / (1e6 * up / down) * np.arange(len(heard))
    return np.ascontiguousarray(heard * np.exp(2j * np.pi * turns)[:, None], np.complex64)


def opened(path, antennas, **sender):
    return RecordingIn([path], None, lambda _: diffmimo.link_config(rx_antennas=antennas), **sender)


def played(recording):
    sink = Sink(np.complex64, recording.config.rx_antennas)
    finish(wire(*recording.blocks, sink))
    return sink


@pytest.mark.parametrize("rate", [1e6, 0.9e6, 2.048e6, np.pi * 1e6, 61.44e6])
def test_tones_keep_their_time_and_phase_through_a_gap_and_a_neighbour_is_rejected(rate):
    def tones(seconds):
        return sum(np.exp(2j * np.pi * hz * seconds) for hz in (-400e3, 17e3, 400e3)) / 3

    kept, lost, offset_hz = int(6e-3 * rate) + 1, 1237, min(0.02 * rate, 3e5)
    seconds = np.concatenate([np.arange(kept), kept + lost + np.arange(kept)]) / rate
    neighbour = np.exp(2j * np.pi * 6e5 * seconds) * (rate > 2e6)
    ((tones(seconds) + neighbour) * np.exp(2j * np.pi * offset_hz * seconds)).astype(
        np.complex64).tofile("x.sigmf-data")
    write_meta(num_channels=1, sample_rate=rate, captures=[
        {"core:sample_start": 0, "core:frequency": FREQ - offset_hz},
        {"core:sample_start": kept, "core:global_index": kept + lost}])
    sink = played(opened("x.sigmf-meta", 1, rate=1e6, freq=FREQ))

    before, after = (np.arange(np.ceil(start * 1e6 / rate), np.ceil((start + kept) * 1e6 / rate))
                     for start in (0, kept + lost))
    heard = np.split(sink.array[0], [len(before)])
    for indices, samples in zip((before, after), heard):
        assert abs(samples - tones(indices / 1e6))[100:-100].max() < 3e-3
    rates, times = ([(place, value) for place, name, value in sink.tags[0] if name == key]
                    for key in ("rx_rate", "rx_time"))
    assert [(place, sum(time) * rates[0][1]) for place, time in times] == [
        (0, 0), (len(before), pytest.approx(after[0], abs=1e-3))]


def test_rx_follows_a_recording_that_retunes_and_annotates_it_in_its_own_samples(air):  # noqa: F811
    """The last burst ends on the last sample, and the first one has lost a few."""
    link = diffmimo.link_config()
    full, last = link.burst_samples(1516), link.burst_samples(1016)
    first, second = (as_recorded(air[:-32], 12, 5, hz) for hz in (500e3, -650e3))
    retuned = (full + 64) * 12 // 5
    np.delete(np.concatenate([first[:retuned], second[retuned:]]), range(9000, 9031), 0).tofile(
        "x.sigmf-data")
    write_meta(sample_rate=2.4e6, captures=[
        {"core:sample_start": 0, "core:frequency": FREQ - 500e3},
        {"core:sample_start": 9000, "core:global_index": 9031},
        {"core:sample_start": retuned - 31, "core:frequency": FREQ + 650e3}])
    result = assert_rebuilds("x.sigmf-meta", "--rate", "1M", "--freq", FREQ, "--annotate")
    assert result["samples"] == len(first) - 31 and abs(result["mean_cfo_spacings"]) < 0.002
    expected = 2.4 * np.array([(32, full), (96 + full, full), (160 + 2 * full, last)])
    assert spans("x") == pytest.approx(expected - [(0, 31), (31, 0), (31, 0)], abs=3)


def test_ota_replays_at_the_senders_rate():
    packets = [_native.test_payload(sequence, 200) for sequence in range(3)]
    sent = diffmimo.modulate(diffmimo.link_config(), packets).T
    as_recorded(sent + 0.01 * noise(sent.shape), 8, 5, 203e3).tofile("x.sigmf-data")
    write_meta(sample_rate=1.6e6, captures=[{"core:frequency": FREQ - 200e3}])
    point, = command_json("ota", "--in", "x.sigmf-meta", "--packets", 3, "--rate", "1M",
                          "--freq", FREQ)["points"]
    assert point["packets_ok"] == 3 and point["cfo_hz"] == pytest.approx(3000, abs=20)


@pytest.mark.parametrize("rate, sender, message", [
    (1e6, {"freq": 2.45e9}, "holds 0 % of the signal's band"),
    (48e3, {"rate": 1e6}, "holds 5 % of the signal's band"),
    (None, {"freq": FREQ + 1e3}, "states no rate, without which it cannot be shifted"),
    (1e9, {"rate": 1}, "the recording's rate over the sender's must be"),
])
def test_a_recording_that_cannot_hold_the_signal_is_refused(rate, sender, message):
    Path("x.sigmf-data").write_bytes(bytes(64))
    write_meta(sample_rate=rate, captures=[{"core:frequency": FREQ}])
    with pytest.raises(ValueError, match=message):
        opened("x.sigmf-meta", 2, **sender)


def chunk(name, content, size=None):
    size = len(content) if size is None else size
    return name + struct.pack("<I", size) + content + bytes(len(content) % 2)


def format_chunk(code, width, channels=4, rate=2_000_000, more=b""):
    return chunk(b"fmt ", struct.pack("<HHIIHH", code, channels, rate, rate * channels * width,
                                      channels * width, 8 * width) + more)


def riff(*chunks, kind=b"RIFF"):
    return chunk(kind, b"WAVE" + b"".join(chunks))


SAMPLES = noise((2, 500)) / 8
VALUES = np.ascontiguousarray(SAMPLES.T).view(np.float32)
FLOATS = VALUES.tobytes()
AUXI = chunk(b"auxi", bytes(32) + struct.pack("<II", 915_000_000, 66_666_667) + bytes(124))
XML = chunk(b"auxi", '<?xml version="1.0"?><D RadioCenterFreq="915000000"/>'.encode("utf-16-le"))


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_pcm_of_every_width_reads_whatever_its_name(width):
    whole = np.round(VALUES.astype(float) * 2**(8 * width - 1)).astype("<i4") + 128 * (width == 1)
    with wave.open("x.cf32", "wb") as file:
        file.setparams((4, width, 1_000_000, 0, "NONE", ""))
        file.writeframes(whole.view(np.uint8).reshape(-1, 4)[:, :width].tobytes())
    assert abs(played(opened("x.cf32", 2)).array - SAMPLES).max() < 2.0**(1 - 8 * width) + 1e-7


@pytest.mark.parametrize("content, states_centre", [
    (riff(format_chunk(3, 4), AUXI, chunk(b"data", FLOATS), chunk(b"LIST", bytes(99))), True),
    (riff(chunk(b"JUNK", b"odd"), format_chunk(3, 4), chunk(b"data", FLOATS), XML), True),
    (riff(format_chunk(3, 8), chunk(b"data", VALUES.astype("<f8").tobytes())), False),
    (riff(format_chunk(0xFFFE, 4, more=struct.pack("<HHIH14x", 22, 32, 0, 3)),
          chunk(b"data", FLOATS)), False),
    (riff(chunk(b"ds64", struct.pack("<QQQI", 0, len(FLOATS), 500, 0)), format_chunk(3, 4),
          chunk(b"data", FLOATS, 2**32 - 1), AUXI, kind=b"RF64"), True),
    *((riff(format_chunk(3, 4), chunk(b"data", FLOATS, size)), False)
      for size in (0, 160, 2**31, 2**32 - 1)),
], ids=["auxi", "xml", "double", "extensible", "rf64", "unclosed", "stale", "cut", "piped"])
def test_the_layouts_of_wav_files_give_their_samples_rate_and_centre(content, states_centre):
    Path("x").write_bytes(content)
    assert np.array_equal(played(opened("x", 2)).array, SAMPLES)
    tuning = opened("x", 2, rate=1e6, freq=FREQ + 1e5).tuning
    assert (tuning.step, tuning.shift_hz) == (2, 1e5 * states_centre)


def test_a_wav_file_past_32_bits_keeps_its_length_and_its_centre():
    auxi = chunk(b"auxi", bytes(32) + struct.pack("<I", 5_800_000_000 % 2**32))
    Path("x").write_bytes(riff(format_chunk(3, 4), auxi, chunk(b"data", FLOATS)))
    os.truncate("x", os.path.getsize("x") + 2**32)
    recording = opened("x", 2, freq=5.8001e9)
    assert (recording.size, recording.tuning.shift_hz) == (2**32 + len(FLOATS), 1e5)


def test_a_wav_file_is_retuned_through_a_pipe(air):  # noqa: F811
    content = riff(format_chunk(3, 4), AUXI, chunk(b"data", as_recorded(air, 2, 1, 4e5).tobytes()))
    done = command("rx", "--in", "-", "--out", "-", "--rate", "1M", "--freq", "915.4M",
                   input=content)
    assert done.stdout == DATA and b"warning" not in done.stderr
    assert b"shifted by -400 kHz, resampled from 2 to 1 MS/s" in done.stderr


@pytest.mark.parametrize("content, message", [
    (riff(format_chunk(1, 2, channels=1), chunk(b"data", FLOATS)), "two for each antenna"),
    (riff(format_chunk(1, 2, channels=0), chunk(b"data", FLOATS)), "of 0 channels"),
    (riff(format_chunk(1, 2, channels=2), chunk(b"data", FLOATS)), "give -N 1"),
    (riff(format_chunk(7, 1), chunk(b"data", FLOATS)), "format 7 with 8 bits"),
    (riff(chunk(b"data", FLOATS)), "has no format"),
    (riff(format_chunk(3, 4), chunk(b"JUNK", b"", 2**31)), "has no samples"),
    (b"not a WAV file at all", "it has no WAV header"),
], ids=range(7))
def test_a_wav_file_that_cannot_be_used_is_refused(content, message):
    Path("x.wav").write_bytes(content)
    with pytest.raises(ValueError, match=message):
        opened("x.wav", 2)


def time_tag(place, seconds):
    return place, "rx_time", pmt.make_tuple(pmt.from_uint64(17 * 10**8), pmt.from_double(seconds))


def write_with_sink(name, items, tags=(), detached=False, kind=blocks.GR_FILE_FLOAT, segment=120):
    """`items` has a row for each."""
    sink = blocks.file_meta_sink(items[0].nbytes, name, 1e6, 1, kind, True, segment,
                                 pmt.make_dict(), detached)
    finish(wire(Source(items[None], tags), sink))
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
def test_a_meta_sink_gives_its_samples_rate_centre_and_only_true_gaps(detached):
    """A tag of another kind starts a segment too, whose time the sink leaves stale."""
    write_with_sink("x.cf32", np.ascontiguousarray(SAMPLES.T), detached=detached, tags=[
        time_tag(0, 0.25), (0, "rx_rate", 2e6), (0, "rx_freq", FREQ), (170, "note", "a long word"),
        time_tag(400, 0.25 + 433 / 2e6)])
    for name in ["x.cf32", *["x.cf32.hdr"] * detached]:
        sink = played(opened(name, 2))
        assert np.array_equal(sink.array, SAMPLES)
        assert [(place, sum(value)) for place, key, value in sink.tags[0] if key == "rx_time"] == [
            (0, 0), (400, pytest.approx(433e-6))]
        tuning = opened(name, 2, rate=1e6, freq=FREQ - 1e5).tuning
        assert (tuning.step, tuning.shift_hz) == (2, -1e5)


def test_a_meta_sink_file_of_shorts_that_was_never_closed_or_is_cut_reads():
    shorts = np.round(VALUES * 32768).astype(np.int16)
    write_with_sink("x", shorts, kind=blocks.GR_FILE_SHORT)
    content, size = Path("x").read_bytes(), b"bytes\x0b" + struct.pack(">Q", 20 * 8)
    assert content.count(size) == 1
    for damaged, samples in ((content.replace(size, b"bytes\x0b" + bytes(8)), 500),
                             (content[:-13], 498), (content[:-200], 480)):
        Path("x").write_bytes(damaged)
        assert played(opened("x", 2)).array == pytest.approx(SAMPLES[:, :samples], abs=3e-5)


def test_rx_joins_a_meta_sink_file_for_each_antenna(air):  # noqa: F811
    """The second starts later, by its time."""
    quiet = np.concatenate([np.zeros((300, 2), np.complex64), air])
    for antenna, name in enumerate(("a.dat", "b.dat")):
        write_with_sink(name, quiet[300 * antenna:, antenna].copy(), segment=5000,
                        tags=[time_tag(0, 300e-6 * antenna)], detached=bool(antenna))
    assert assert_rebuilds("a.dat", "b.dat")["samples"] == len(quiet)
    assert b"is also an input" in command("rx", "--in", "a.dat", "b.dat",
                                          "--out", "b.dat.hdr").stderr


def test_meta_sink_files_that_cannot_be_used_are_refused():
    write_with_sink("real", VALUES[:, 0].copy())
    write_with_sink("x", SAMPLES[0], detached=True)
    os.rename("x.hdr", "moved")
    for name, message in (("real", "are not pairs of I and Q"), ("moved", "only the headers")):
        with pytest.raises(ValueError, match=message):
            opened(name, 1)
    done = command("rx", "--in", "-", "--out", "copy", input=Path("real").read_bytes())
    assert done.returncode == 2 and b"cannot be read through a pipe" in done.stderr


def first_tags(*chain):
    sink = blocks.vector_sink_c()
    finish(wire(*chain, sink))
    return {str(tag.key): str(tag.srcid) for tag in sink.tags() if tag.offset == 0}


def test_only_a_radios_stream_is_marked_as_live():
    for tags in ([], [time_tag(0, 0.5), (0, "rx_rate", 1e6)], [time_tag(9, 0.5)]):
        watch = _native.stream_watch(1, 1e6, None)
        assert first_tags(Source(SAMPLES[:1], tags), watch) == dict(rx_time="live", rx_rate="live")
        assert watch.health().overflows == 0
    write_with_sink("x", SAMPLES[0], [time_tag(0, 0.5)])
    for sender in ({}, {"rate": 5e5}):
        assert first_tags(*opened("x", 1, **sender).blocks)["rx_time"] == str(pmt.PMT_F)

# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF and raw recordings, ours and other tools'."""
import json
import os
import tarfile
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from gnuradio import diffmimo

from harness import command, command_json, random_payloads, real_data
from offline import on_radio

DATA = random_payloads(1, 4000)[0]


@pytest.fixture(autouse=True)
def file_to_send(folder):
    Path("file").write_bytes(DATA)


@pytest.fixture(scope="module")
def air():
    """The file's bursts as (sample, antenna)."""
    return np.frombuffer(command("tx", "--in", "-", "--out", "-", input=DATA).stdout,
                         np.complex64).reshape(-1, 2)


def write_meta(name="x", captures=(), annotations=(), **fields):
    fields = {"datatype": "cf32_le", "version": "1.0.0", "num_channels": 2, **fields}
    Path(f"{name}.sigmf-meta").write_text(json.dumps({
        "global": {f"core:{key}": value for key, value in fields.items() if value is not None},
        "captures": list(captures), "annotations": list(annotations)}))


def assert_rebuilds(*arguments):
    result = command_json("rx", "--out", "copy", "--in", *arguments)
    assert Path("copy").read_bytes() == DATA
    return result


def test_our_recording_carries_its_scheme_and_options_override_it():
    command_json("tx", "--preset", "4x4", "-W", 40, "--fft", 128, "--fec", "3/4", "--in", "file",
                 "--out", "é x.sigmf-meta")
    for name in ("é x.sigmf-meta", "é x.sigmf-data", "é x"):
        scheme = assert_rebuilds(name, "--detector", "paper")["scheme"]
    assert (scheme["rx_antennas"], scheme["fft"], scheme["detector"]) == (4, 128, "paper")
    meta = Path("é x.sigmf-meta")
    meta.write_text(json.dumps(json.loads(meta.read_text(), parse_int=float)), "utf-8-sig")
    assert assert_rebuilds(meta, "--detector", "paper")["scheme"] == scheme


def test_our_recordings_validate_against_the_schema():
    schema = json.loads(real_data("recordings/sigmf-schema.json").read_text())
    command_json("tx", "--in", "file", "--out", "sent.sigmf-meta", "--format", "ci8",
                 "--freq", "1G")
    assert_rebuilds("sent.sigmf-meta", "--annotate")
    on_radio("ota", "overflow_after=12000", "--packets", 3, "--record", "heard.sigmf-meta",
             status=None)
    for name in ("sent", "heard"):
        document = json.loads(Path(f"{name}.sigmf-meta").read_text())
        assert document["annotations"]
        jsonschema.validate(document, schema)


@pytest.mark.parametrize("suffix, dtype, scale", [("cf32", "<f4", 1), ("ci16", "<i2", 32768),
                                                  ("ci8", "i1", 128)])
def test_raw_samples_go_to_one_file_or_one_for_each_antenna(suffix, dtype, scale, air):
    names = [f"{stem}.{suffix}" for stem in ("both", "a", "b")]
    command("tx", "--in", "-", "--out", names[0], input=DATA)
    command("tx", "--in", "-", "--out", *names[1:], input=DATA)
    both, a, b = (np.fromfile(name, dtype).astype(np.float32).view(np.complex64) / scale
                  for name in names)
    # A pipe's packets have a random identity, so only the preambles are the same.
    for written in (both.reshape(-1, 2), np.stack([a, b], 1)):
        assert written.shape == air.shape
        assert abs(written - air)[:300].max() <= (scale > 1) * 0.71 / scale
    assert_rebuilds(names[0])
    os.truncate(names[2], os.path.getsize(names[2]) - 3)
    assert_rebuilds(*names[1:])


@pytest.mark.parametrize("datatype, dtype, scale, middle", [
    ("cf64_be", ">f8", 1, 0), ("ci32_le", "<i4", 2**31, 0), ("ci16_be", ">i2", 2**15, 0),
    ("cu16_le", "<u2", 2**15, 2**15), ("cu8", "u1", 128, 128), ("ci16", "<i2", 2**15, 0)])
def test_other_tools_sample_types_read_with_a_cut_last_sample(datatype, dtype, scale, middle, air):
    stored = (air.view(np.float32).astype(float) * scale + middle).astype(dtype)
    Path("x.sigmf-data").write_bytes(stored.tobytes() + b"cut")
    write_meta(datatype=datatype, version="0.0.1", extensions={"old": "optional"})
    assert assert_rebuilds("x.sigmf-meta")["samples"] == len(air)


def test_headers_and_trailers_in_a_named_dataset_are_skipped(air):
    Path("other.dat").write_bytes(b"head:" + air[:5000].tobytes() + b"mid" + air[5000:].tobytes()
                                  + bytes(40))
    write_meta(dataset="other.dat", trailing_bytes=40, metadata_only=True,
               captures=[{"core:sample_start": 0, "core:header_bytes": 5},
                         {"core:sample_start": 5000, "core:header_bytes": 3}])
    assert assert_rebuilds("x.sigmf-meta")["samples"] == len(air)


def test_an_archive_a_collection_and_a_recording_for_each_antenna_read(air):
    for antenna in range(2):
        air[:, antenna].tofile(f"{antenna}.sigmf-data")
        write_meta(antenna, num_channels=None)
    assert_rebuilds("0.sigmf-meta", "1.sigmf-meta")
    streams = [{"name": "0", "hash": ""}, ["1", ""]]
    Path("x.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))
    assert_rebuilds("x.sigmf-collection")
    with tarfile.open("x.sigmf", "w") as archive:
        for name in ("0.sigmf-data", "0.sigmf-meta"):
            archive.add(name, f"x/{name}")
            archive.add("file", f"x/._{name}")
    assert assert_rebuilds("x.sigmf", "-N", 1)["samples"] == len(air)


def test_annotations_mark_each_burst_and_keep_those_of_others(air):
    air.tofile("x.sigmf-data")
    theirs = {"core:sample_start": 1100, "core:comment": "=é\"</b>"}
    write_meta(annotations=[theirs], offset=1000, author="someone")
    for _ in range(2):
        assert_rebuilds("x.sigmf-meta", "--annotate")
    document = json.loads(Path("x.sigmf-meta").read_text())
    assert document["annotations"].pop(1) == theirs and document["global"]["core:author"]
    full, last = map(diffmimo.link_config().burst_samples, (1516, 1016))
    assert [(a["core:sample_start"], a["core:sample_count"]) for a in document["annotations"]] == [
        (1032, full), (1096 + full, full), (1160 + 2 * full, last)]


@pytest.mark.parametrize("fields, options, message", [
    ({"datatype": "rf32_le"}, [], "real-valued samples (rf32_le)"),
    ({"datatype": "cf16_le"}, [], "sample type 'cf16_le' is unknown"),
    ({"datatype": None}, [], "no core:datatype"),
    ({"num_channels": 3}, [], "has 3 channels, but the scheme has 2 receive antennas; give -N 3"),
    ({"num_channels": "2"}, [], 'core:num_channels cannot be "2"'),
    ({"dataset": "../file"}, [], "must name a file in the same folder"),
    ({"dataset": "absent"}, [], "cannot read 'absent'"),
    ({"extensions": [{"name": "diffmimo", "version": "2.0.0"}]}, [], "reads version 1"),
    ({"extensions": [{"name": "packed", "optional": False}]}, [], "without the extension packed"),
    ({}, ["--in", "x.sigmf.gz"], "neither SigMF nor raw samples by its name; unpack it"),
    ({}, ["--out", "x.sigmf-meta"], "is also an input"),
    ({}, ["--format", "ci8"], "says that it holds cf32_le"),
    ({}, ["--in", "file", "--annotate"], "--annotate needs a .sigmf-meta"),
    ({}, ["--in", "file", "file"], "named for two antennas"),
    ({}, ["--in", "broken.sigmf-meta"], "is not valid JSON"),
])
def test_a_recording_that_cannot_be_used_is_refused_by_name(fields, options, message):
    Path("x.sigmf-data").write_bytes(bytes(64))
    Path("x.sigmf.gz").write_bytes(bytes(64))
    Path("broken.sigmf-meta").write_text('{"global": ')
    write_meta(**fields)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = command("rx", "--in", "x.sigmf-meta", "--out", "copy", *options)
    assert done.returncode == 2 and message in done.stderr.decode()
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_no_real_recording_gives_a_packet():
    refusals = {"sigmf_logo": "real-valued", "libsigmf_example": "metadata only"}
    paths = sorted(real_data("recordings").iterdir())
    assert len(paths) >= 7
    for path in paths:
        done = command("rx", "-N", 1, "--in", path, "--out", "copy", "--json")
        if path.stem in refusals:
            assert done.returncode == 2 and refusals[path.stem] in done.stderr.decode()
        else:
            assert done.returncode == 1 and json.loads(done.stdout)["frames_detected"] == 0
    assert not Path("copy").exists()


def test_our_bursts_decode_after_wifi(air):
    wifi = np.fromfile(real_data("recordings/wifi_20msps.cf32"), np.complex64)
    np.concatenate([wifi, air.sum(axis=1) * np.float32(wifi.std() / 0.3)]).tofile("x.cf32")
    assert assert_rebuilds("x.cf32", "-N", 1)["frames_detected"] == 3

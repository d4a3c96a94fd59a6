# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF and raw recordings, ours and other tools'."""
import hashlib
import json
import os
import re
import tarfile
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from gnuradio import diffmimo

from harness import ROOT, command, command_json, random_payloads, real_data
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


def write_collection(path, *names):
    """With the specification's two forms of a stream in turn."""
    streams = [[name, "0"] if index % 2 else {"name": name, "hash": "0"}
               for index, name in enumerate(names)]
    Path(path).write_text(json.dumps({"collection": {"core:streams": streams, "core:author": "é"}}))


def write_antennas(air, *stems):
    for antenna, stem in enumerate(stems):
        Path(stem).parent.mkdir(parents=True, exist_ok=True)
        air[:, antenna].tofile(f"{stem}.sigmf-data")
        write_meta(stem, num_channels=None)


def spans(stem):
    return [(each["core:sample_start"], each["core:sample_count"])
            for each in json.loads(Path(f"{stem}.sigmf-meta").read_text())["annotations"]]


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


def test_the_extension_is_defined_where_the_specification_asks():
    on_radio("ota", "", "--packets", 1, "--record", "air.sigmf-meta")
    written = Path("air.sigmf-meta").read_text()
    extension, = json.loads(written)["global"]["core:extensions"]
    page = (ROOT / "docs" / f"{extension['name']}.sigmf-ext.md").read_text()
    assert f"v{extension['version']}" in page.splitlines()[0]
    assert {*re.findall(r'"(diffmimo:\w+)"', written)} == {*re.findall(r"`(diffmimo:\w+)`", page)}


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


@pytest.mark.parametrize("stems, names", [
    (("a", "b"), ("a", "b.sigmf-meta")), (("a/a", "b/b"), ("a", "b")),
    (("one/a", "two/a"), ("one/a", "two/a")), (("deep/er/a", "b"), ("a", "/gone/b"))])
def test_a_collection_finds_its_recordings_in_folders_and_in_an_archive(stems, names, air):
    write_antennas(air, *(f"set/{stem}" for stem in stems))
    write_collection("set/x.sigmf-collection", *names)
    for archive_name, top in (("flat.sigmf", "."), ("nested.sigmf", "set")):
        with tarfile.open(archive_name, "w") as archive:
            archive.add("set", top)
    for name in ("set/x.sigmf-collection", "flat.sigmf", "nested.sigmf"):
        assert assert_rebuilds(name)["samples"] == len(air)


@pytest.mark.parametrize("names, message", [
    (["../x"], "outside its folder"), (["a"], "which could be"), (["c"], "cannot read 'c.sigmf"),
    ([], "not a SigMF collection"), ([3], "not a SigMF collection")])
def test_a_collection_that_names_no_one_recording_is_refused(names, message, air):
    write_antennas(air, "one/a", "two/a")
    write_collection("x.sigmf-collection", *names)
    done = command("rx", "--in", "x.sigmf-collection", "--out", "copy")
    assert done.returncode == 2 and message in done.stderr.decode()


@pytest.mark.parametrize("source", [["x.sigmf-collection"], ["a/a.sigmf-meta", "b.sigmf-data"]])
def test_annotating_renews_the_hashes_of_every_collection(source, air):
    write_antennas(air, "a/a", "b")
    write_collection("x.sigmf-collection", "a", "b")
    write_collection("y.sigmf-collection", "b", "other")
    Path("broken.sigmf-collection").write_text("{")
    assert_rebuilds(*source, "--annotate")
    a, b = (hashlib.sha512(Path(f"{stem}.sigmf-meta").read_bytes()).hexdigest()
            for stem in ("a/a", "b"))
    assert len(spans("a/a")) == 3
    for name, streams in (("x", [{"name": "a", "hash": a}, ["b", b]]),
                          ("y", [{"name": "b", "hash": b}, ["other", "0"]])):
        assert json.loads(Path(f"{name}.sigmf-collection").read_text()) == {
            "collection": {"core:streams": streams, "core:author": "é"}}


@pytest.mark.parametrize("key", ["offset", "global_index"])
@pytest.mark.parametrize("late", [0, 1])
def test_antennas_that_start_at_different_samples_are_aligned(key, late, air):
    quiet = np.concatenate([np.zeros((777, 2), np.complex64), air])
    for antenna in range(2):
        skipped = 777 * (antenna == late)
        quiet[skipped:, antenna].tofile(f"{antenna}.sigmf-data")
        write_meta(antenna, num_channels=1, **(
            {"offset": 5000 + skipped} if key == "offset" else
            {"captures": [{"core:sample_start": 0, "core:global_index": 5000 + skipped}]}))
    assert assert_rebuilds("0.sigmf-meta", "1.sigmf-meta", "--annotate")["samples"] == len(quiet)
    first = [5000 + 777 + 32] * 2 if key == "offset" else [777 + 32, 32]
    assert [spans(antenna)[0][0] for antenna in (1 - late, late)] == first


def test_antennas_whose_counters_are_unrelated_start_together(air):
    write_antennas(air, "a", "b")
    write_meta("b", num_channels=1, captures=[{"core:sample_start": 0, "core:global_index": 2**62}])
    done = command("rx", "--in", "a.sigmf-meta", "b.sigmf-meta", "--out", "-")
    assert done.stdout == DATA and b"no sample in common" in done.stderr


@pytest.mark.parametrize("losses", [(20, 20), (20, 0), (7, 30)])
def test_samples_that_global_index_shows_lost_do_not_shift_the_rest(losses, air):
    """A few samples cost a fraction of a slot, which the FEC repairs if the timing holds."""
    for antenna, lost in enumerate(losses):
        np.delete(air[:, antenna], range(4000, 4000 + lost)).tofile(f"{antenna}.sigmf-data")
        write_meta(antenna, num_channels=1, offset=100, captures=[
            {"core:sample_start": 100 + place, "core:global_index": index} for place, index in (
                (0, 9000), (4000, 13000 + lost), (6000, 0), (7000, 1000), (10**9, 2**62))])
    assert_rebuilds("0.sigmf-meta", "1.sigmf-meta", "--annotate")
    full = diffmimo.link_config().burst_samples(1516)
    for antenna, lost in enumerate(losses):
        assert spans(antenna)[:2] == [(132, full - lost), (196 + full - lost, full)]


def test_a_replay_keeps_what_live_reception_kept():
    live = on_radio("ota", "overflow_after=24000,overflow_samples=30", "--packets", 5,
                    "--record", "air.sigmf-meta", status=None)
    replayed = command_json("ota", "--in", "air.sigmf-meta", status=live["status"])
    assert live["samples_lost"] == 30 and live["points"][0]["bit_errors"] > 0
    for key in ("packets_ok", "frames_detected", "bit_errors"):
        assert replayed["points"][0][key] == live["points"][0][key]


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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Sizes over the limits, damaged metadata, and designs as editors save them."""
import json
import os
import random
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import diffmimo
from gnuradio.diffmimo.cli import main, ota, transfer
from gnuradio.diffmimo.recordings import sigmf

import offline

# Runs each command with 256 MiB more than the interpreter already has.
CAPPED = """
import contextlib, io, json, resource, sys, time
from gnuradio.diffmimo.cli.main import main
held = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (held + (256 << 20),) * 2)
outcomes = []
for line in sys.argv[1:]:
    began = time.process_time()
    with contextlib.redirect_stderr(io.StringIO()) as said:
        outcomes.append((main(line.split()), said.getvalue(), time.process_time() - began))
json.dump(outcomes, open("outcomes", "w"))
"""
LINK = "link --in /dev/null --out copy "
OVER_LIMITS = {
    "info -M 1025": "between 1 and 1024",
    "info -N 1e9": "between 1 and 1024",
    "info --fft 1048576": "8192",
    "info --code duc:L=2G": "L must be",
    "info --code duc:L=65536 --fft 8192 --carriers 8000": "over the limit",
    "info -M 1024 -N 1024 --code adsm --fft 8192 --carriers 8000": "over the limit",
    "info -M 1024 -T 1024 --code adsm --fft 8192 --carriers 8000": "over the limit",
    "info -M 256 --code dast:Q=8192,L=8": "too many matrices",
    "info --code huge.npy": "over the limit",
    "info --basis huge.npy": "over the limit",
    "info --code huge.json": "over the limit",
    "ber --channel measured:vast.npy": "over the limit",
    "ber --channel measured:claims.npy": "is cut short",
    LINK + "-M 512 --code adsm": "limited to 256",
    LINK + "--channel multipath:taps=1e6": "4096",
    LINK + "-M 256 -N 256 --code adsm --channel multipath:taps=4096": "limit",
    "rx --in huge.sigmf-meta --out copy": "over the limit",
    "rx --in wide.sigmf-meta --out copy": "1,000,000,000 channels",
    "plot huge.json --out p.png": "over the limit",
}


def test_what_is_over_a_limit_is_refused_at_once_and_in_little_memory():
    """The large files are holes, and take no space."""
    for name, snapshots in (("huge", 1 << 24), ("vast", 1 << 26), ("claims", 1 << 24)):
        np.lib.format.open_memmap(f"{name}.npy", "w+", np.complex64, (snapshots, 2, 2))
    os.truncate("claims.npy", 1000)
    for name in ("huge.json", "huge.sigmf-meta", "wide.sigmf-data"):
        Path(name).touch()
        os.truncate(name, 1 << 30)
    Path("wide.sigmf-meta").write_text(
        json.dumps({"global": {"core:datatype": "ci8", "core:num_channels": 10**9}}))
    offline.run(sys.executable, "-c", CAPPED, *OVER_LIMITS, isolate=False)
    outcomes = zip(OVER_LIMITS.items(), json.loads(Path("outcomes").read_text()), strict=True)
    for (line, cause), (status, said, cpu_seconds) in outcomes:
        assert status == 2 and cause in said and cpu_seconds < 2, (line, said, cpu_seconds)


ODD_VALUES = [None, True, False, -1, 0, 3, 2.5, 1e300, float("nan"), 10**30, "", "x", "cu8", "\0",
              "\ud800", "é", [], [[]], [None], [{}], {}, {"name": []}]


def places_in(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], (dict, list)):
            yield from places_in(node[key])


def open_descriptors():
    """But for the one that lists them."""
    folder = Path("/proc/self/fd")
    return {int(name) for name in os.listdir(folder) if (folder / name).exists()}


def test_damaged_sigmf_metadata_is_read_or_refused():
    """Each odd value in each place, and then DIFFMIMO_FUZZ_TRIALS pairs of them."""
    config = diffmimo.link_config()
    burst = dict(fec="1/2", arrival_sample=0, payload_bytes=1, sequence=0, snr_db=9,
                 cfo_spacings=0, mean_alpha=0)
    good = sigmf.describe("cf32_le", 2, config, 1e6, [
        {"core:sample_start": 2, "core:header_bytes": 4},
        {"core:sample_start": 3, "core:global_index": 9}], {
        "core:offset": 1, "core:trailing_bytes": 1, "core:dataset": "x.sigmf-data",
        "core:metadata_only": False, sigmf.TEST_KEY: {"packets": 3, "gains_db": [1, 2]}})
    good.document["annotations"].append({"core:sample_start": 5, "core:generator": "theirs"})
    Path("x.sigmf-data").write_bytes(bytes(100))
    args = main.make_parser().parse_args(["ota", "--in", "x.sigmf-meta"])
    faults = [(place, value) for place, _ in enumerate(places_in(good.document))
              for value in ODD_VALUES]
    trials, taken = [[fault] for fault in faults], 0
    trials += [random.Random(seed).sample(faults, 2)
               for seed in range(int(os.environ.get("DIFFMIMO_FUZZ_TRIALS", 400)))]
    for trial in trials:
        document = json.loads(sigmf.encode(good.document))
        places = list(places_in(document))
        for place, value in trial:
            node, key = places[place]
            node[key] = value
        Path("x.sigmf-meta").write_text(json.dumps(document))
        descriptors = open_descriptors()
        try:
            source = transfer.open_recording(args)
            ota.choose_plan(args, source.meta.ours(sigmf.TEST_KEY))
            source.meta.rate()
            source.meta.annotate([burst], config, *[source.meta.timeline()] * 2)
            assert b"packet 0" in sigmf.encode(source.meta.document)
            taken += len(trial) == 1
        except ValueError as refusal:
            assert str(refusal), document
        finally:
            for number in open_descriptors() - descriptors:
                os.close(number)
    assert 0.1 * len(faults) < taken < 0.9 * len(faults)


DESIGN = {"version": 1, "tx_antennas": 2, "slots": 1, "code": "duc:L=4,u=1/3",
          "basis": "file:é 基.npy"}


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_design_reads_in_any_encoding_but_not_when_cut(encoding):
    np.save("é 基.npy", np.array([0.6, 0.8]))
    text = json.dumps(DESIGN, indent=1, ensure_ascii=encoding == "ascii")
    Path("d.json").write_text(text, encoding, newline="\r\n")
    config = diffmimo.link_config(code="d.json", basis="d.json")
    assert (config.code, config.basis) == (DESIGN["code"], DESIGN["basis"])
    Path("d.json").write_text(text[:text.index(",u=")], encoding)
    with pytest.raises(ValueError, match="'d.json' is not valid JSON"):
        diffmimo.link_config(code="d.json")


def test_numbers_inside_a_setting_take_prefixes():
    assert diffmimo.link_config(code="duc:L=1.024K").bits_per_word == 10

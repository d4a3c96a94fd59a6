# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the commands and snippets of the README and the manual, a page at a time and in its order.

Long runs are cut short by an option added at the end. Commands for B210s run as they are written,
with a virtual B210 for each device.
"""
import json
import re
import shlex
import shutil
import sys

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import COMMAND, PATIENCE_S, ROOT, random_payloads, transmit
from offline import BUILD, ENVIRONMENT, run
from test_tree import PAGES

SHORTER = {"ber": ["--max-bits", "2e4"], "design": ["--seconds", "0.5"], "ota": ["--packets", "10"],
           "reproduce": ["--effort", "1e-4"]}

# What is not run here, and where it is.
ELSEWHERE = {
    r"\./run (demo|test)": "test_the_demo_prints_what_the_readme_shows, test_two_way, and this run",
    r"\./run grc": "test_examples",
    r".*--soapy": "test_soapy, on a radio of its own",
    r".*(distributed\.cli|--scheduler)": "test_the_cluster_of_the_manual_does_the_work",
}


def snippets(page):
    for language, text in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.M | re.S):
        if language == "python":
            yield text
        # Those in sh need two terminals, and test_two_way runs them.
        if language in ("python", "sh") or "SCHEME" in text:
            continue
        for line in text.replace("\\\n", " ").splitlines():
            if re.match(r"diffmimo |\./run ", line) and not any(
                    re.match(pattern, line) for pattern in ELSEWHERE):
                yield shlex.split(line, comments=True)


def make_inputs(folder):
    """The files that the manual supposes a user to have."""
    for index, name in enumerate(("photo.jpg", "a.jpg", "b.jpg", "c.jpg", "d.jpg", "A")):
        (folder / name).write_bytes(random_payloads(1, 3000, index)[0])
    shutil.copy(ROOT / "LICENSE", folder)
    (folder / "examples").symlink_to(ROOT / "examples")
    np.save(folder / "taps.npy", np.eye(3, 2)[:, :, None] * [1, 0.3j])
    sent = transmit(diffmimo.link_config(), [b"\xdf\x01" + bytes(13) + b"\x01x"])
    for name, antenna in zip(("left.ci16", "right.ci16"), sent):
        (antenna.view(np.float32) * 32767).astype("<i2").tofile(folder / name)


def is_hardware(words):
    return "--usrp" in words and "virtual" not in words[words.index("--usrp") + 1]


def with_virtual_b210s(words):
    """A radio that only sends reaches one that only listens through a file."""
    air = f"{'ota' if words[0] == 'ota' else 'file'}{'.cable' * ('--rx-usrp' in words)}.air"
    sender, listener = (f"type=virtual,product=b210,{way}={air}"
                        for way in ("send_to", "listen_to"))
    if "--rx-usrp" in words:
        devices = {"--usrp": sender, "--rx-usrp": listener}
    elif "tx" in words or "rx" in words:
        devices = {"--usrp": sender if "tx" in words else listener}
    else:
        devices = {"--usrp": "type=virtual,product=b210"}
    return [devices.get(flag, word) for flag, word in zip(["", *words], words)]


def as_run(words):
    words = [re.sub(r"^/tmp/", "", word) for word in words[1:]]
    if words[0] == "python":
        return [sys.executable, *words[1:]]
    if is_hardware(words):
        return [*COMMAND, *with_virtual_b210s(words)]
    return [*COMMAND, *words, *SHORTER.get(words[0], [])]


def check_b210_run(words, done, folder):
    """Only a sender's late bursts are excused: a busy host has them, and they are still sent."""
    complaints = [line for line in done.stderr.splitlines()
                  if line.startswith("diffmimo:") and "raise --lead" not in line]
    assert not complaints and (done.returncode == 0 or "tx" in words), f"{words}: {done.stderr}"
    if words[1] == "rx":
        assert (folder / "copy.jpg").read_bytes() == (folder / "photo.jpg").read_bytes()
    if words[1] == "ota" and "tx" not in words:
        rows = [line.split() for line in done.stdout.partition("gain dB")[2].splitlines()[1:]]
        clear = [row for row in rows if float(row[0]) >= 40]
        assert len(rows) == 5 and len(clear) >= 3, done.stdout
        for gain, sent, good, _, _, *snrs, _, _ in clear:
            assert sent == good == "50", done.stdout
            if float(gain) <= 60:
                assert list(map(float, snrs)) == pytest.approx([float(gain) - 20] * 2, abs=1)


def run_command(written, folder):
    """With a radio the status may be 1: a sweep loses packets, and a busy host sends late."""
    radio, words = "--usrp" in written, as_run(written)
    done = run(*words, isolate=radio, status=None, cwd=folder, timeout=5 * PATIENCE_S,
               env={**ENVIRONMENT, "XDG_CACHE_HOME": str(folder)})
    assert done.returncode in (0, int(radio)), f"{words}: {done.stderr}"
    for flag, name in zip(words, words[1:]):
        assert flag != "--out" or (folder / name).exists(), f"{words}: {done.stderr}"
    if is_hardware(written):
        check_b210_run(written, done, folder)


@pytest.mark.parametrize("page", [page for page in PAGES if any(snippets(page))],
                         ids=lambda page: page.name)
def test_what_the_page_shows_works(page, tmp_path):
    make_inputs(tmp_path)
    # The virtual air keeps what was sent, so a listener can come after its sender.
    for snippet in sorted(snippets(page), key=lambda words: "rx" in words and is_hardware(words)):
        if isinstance(snippet, str):
            printed = run(sys.executable, "-c", snippet, isolate=False, cwd=tmp_path).stdout
            assert all(text in printed for text in re.findall(r"print\(.*# (.*)", snippet))
        else:
            run_command(snippet, tmp_path)


def test_the_cluster_of_the_manual_does_the_work():
    """Its ports are free in a network of its own."""
    lines = re.findall(r"^\./run (.*(?:distributed\.cli|--scheduler).*)",
                       (ROOT / "docs/simulation.md").read_text(), re.M)
    *servers, job = (shlex.join(as_run(["./run", *shlex.split(line.rstrip("&"))]))
                     for line in lines)
    script = "".join(f"{server} 2>/dev/null & started=\"$started $!\"\n" for server in servers)
    done = run("sh", "-c", f"{script}{job} --json; kill -9 $started")
    assert len(servers) == 2 and json.loads(done.stdout)["finished"], done.stderr


def test_the_demo_prints_what_the_readme_shows():
    printed = run(ROOT / "run", "demo", isolate=False,
                  env={**ENVIRONMENT, "DIFFMIMO_BUILD": str(BUILD)}).stdout
    shown = re.search(r"^scheme .*?whole$", (ROOT / "README.md").read_text(), re.M | re.S)[0]
    assert shown in printed

# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the commands and snippets of the README and the manual, a page at a time and in its order.

A run must print the output that is shown after it, and the others are cut short. Commands for
B210s run as they are written, with a virtual B210 for each device.
"""
import json
import re
import shlex
import shutil
import sys

import numpy as np
import pytest
from gnuradio import diffmimo

import offline
from harness import COMMAND, PATIENCE_S, ROOT, random_payloads, transmit
from manual import PAGES, TUTORIALS, assert_shows, fences, shown_after
from offline import BUILD, ENVIRONMENT, run

SHORTER = {"ber": ["--max-bits", "2e4"], "design": ["--seconds", "0.5"], "ota": ["--packets", "10"],
           "reproduce": ["--effort", "1e-4"]}

# What is not run here, and where it is.
ELSEWHERE = {
    r"\./run (demo|test)": "test_the_demo_prints_what_the_readme_shows, test_two_way, and this run",
    r"\./run docs": "test_help",
    r"\./run bench": "by hand, as it takes minutes",
    r"\./run grc": "test_examples",
    r".*--soapy": "test_soapy, on a radio of its own",
    r".*(distributed\.cli|--scheduler)": "test_the_cluster_of_the_manual_does_the_work",
}


def snippets(page):
    """Each one's Python text or words, its exit status, and the output that is shown of it."""
    for language, text, shown in fences(page):
        if language == "python":
            yield text, 0, shown
        # Those in sh need two terminals, and have tests of their own.
        if language or "SCHEME" in text:
            continue
        lines = text.replace("\\\n", " ").splitlines()
        for line in lines:
            if re.match(r"diffmimo |\./run ", line) and not any(
                    re.match(pattern, line) for pattern in ELSEWHERE):
                yield (shlex.split(line, comments=True), int("# exits with 1" in line),
                       shown * (line is lines[-1]))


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


def as_run(words, whole=False):
    words = [re.sub(r"^/tmp/", "", word) for word in words[1:]]
    if words[0] == "python":
        return [sys.executable, *words[1:]]
    if is_hardware(words):
        return [*COMMAND, *with_virtual_b210s(words)]
    return [*COMMAND, *words, *SHORTER.get(words[0], []) * (not whole)]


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


def run_command(written, status, shown, folder):
    """With a radio the status may be 1: a sweep loses packets, and a busy host sends late."""
    radio, words = "--usrp" in written, as_run(written, bool(shown))
    done = run(*words, isolate=radio, status=None, cwd=folder, timeout=5 * PATIENCE_S,
               env={**ENVIRONMENT, "XDG_CACHE_HOME": str(folder)})
    assert done.returncode in (status, status or int(radio)), f"{words}: {done.stderr}"
    if shown:
        assert_shows(done.stdout + done.stderr, shown, by_chance=radio)
    for flag, name in zip(words, words[1:]):
        assert flag != "--out" or (folder / name).exists(), f"{words}: {done.stderr}"
    if is_hardware(written) or (radio and shown):
        check_b210_run(written, done, folder)


@pytest.mark.parametrize("page", [page for page in PAGES if any(snippets(page))],
                         ids=lambda page: page.name)
def test_what_the_page_shows_works(page, tmp_path):
    make_inputs(tmp_path)
    # The virtual air keeps what was sent, so a listener can come after its sender.
    for snippet, status, shown in sorted(snippets(page),
                                         key=lambda each: "rx" in each[0] and is_hardware(each[0])):
        if isinstance(snippet, str):
            printed = run(sys.executable, "-c", snippet, isolate=False, cwd=tmp_path).stdout
            if shown:
                assert_shows(printed, shown)
        else:
            run_command(snippet, status, shown, tmp_path)


def in_two_terminals(page):
    text, = (text for language, text, _ in fences(page) if language == "sh")
    return text.replace("\\\n", " ").replace("/tmp/air", "air").splitlines()


def test_the_two_terminals_of_the_last_tutorial_ping():
    offline.need_tun()
    if not shutil.which("ping"):
        pytest.skip("there is no ping here; on Debian it is in iputils-ping")
    first, second = (shlex.split(line.replace("./run", f"exec {shlex.join(COMMAND)}"))
                     for line in in_two_terminals(TUTORIALS))
    with offline.start(*first) as process:
        try:
            assert "bytes from 10.9.0.1" in run(*second, timeout=3 * PATIENCE_S).stdout
        finally:
            process.terminate()


def test_the_two_ends_of_arq_carry_the_file(folder):
    make_inputs(folder)
    script = "\n".join(in_two_terminals(ROOT / "docs/command-line.md"))
    run("sh", "-c", script.replace("diffmimo", shlex.join(COMMAND)) + " && wait $!",
        timeout=3 * PATIENCE_S)
    assert (folder / "copy.jpg").read_bytes() == (folder / "photo.jpg").read_bytes()


def test_the_cluster_of_the_manual_does_the_work():
    """Its ports are free in a network of its own."""
    lines = re.findall(r"^\./run (.*(?:distributed\.cli|--scheduler).*)",
                       (ROOT / "docs/command-line.md").read_text(), re.M)
    *servers, job = (shlex.join(as_run(["./run", *shlex.split(line.rstrip("&"))]))
                     for line in lines)
    script = "".join(f"{server} 2>/dev/null & started=\"$started $!\"\n" for server in servers)
    done = run("sh", "-c", f"{script}{job} --json; kill -9 $started")
    assert len(servers) == 2 and json.loads(done.stdout)["finished"], done.stderr


def test_the_demo_prints_what_the_readme_shows():
    printed = run(ROOT / "run", "demo", isolate=False,
                  env={**ENVIRONMENT, "DIFFMIMO_BUILD": str(BUILD)}).stdout
    assert_shows(printed, shown_after(ROOT / "README.md", "the demo's report"))

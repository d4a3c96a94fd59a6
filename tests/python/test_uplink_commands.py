# SPDX-License-Identifier: GPL-3.0-or-later
"""An uplink in link and ota."""
import json
import os
from pathlib import Path

import pytest

import offline
from harness import command, command_json, random_payloads
from offline import on_radio, radio_command

TWO_USERS = ("-M", 2, "-N", 4, "--code", "stbc-sm:users=2")


def files_of(*sizes):
    for user, size in enumerate(sizes):
        Path(f"sent{user}").write_bytes(random_payloads(1, size, seed=user)[0])
    return [word for user in range(len(sizes))
            for word in ("--in", f"sent{user}", "--out", f"copy{user}")]


def test_link_carries_a_file_for_each_user():
    sizes = (4000, 0, 9001)
    result = command_json("link", "-N", 12, "--code", "stbc-sm:users=3", "--channel", "multipath",
                          "--snr", 28, "--user-power-db", 10, "--cfo", 1.3, *files_of(*sizes))
    for user, size in enumerate(sizes):
        assert Path(f"copy{user}").read_bytes() == Path(f"sent{user}").read_bytes()
        own = result["users"][user]
        assert (own["user"], own["file_bytes"], own["whole"]) == (user, size, True)
        assert own["mean_snr_db"] == pytest.approx(28 - 5 * user, abs=2)
    assert [own["packets_ok"] for own in result["users"]] == [3, 1, 7]
    assert (result["packets_sent"], result["packets_ok"], result["whole"]) == (11, 11, True)
    assert result["bytes_received"] == result["file_bytes"] == sum(sizes)
    assert set(command_json("link", "--in", "sent1", "--out", "alone")) < set(result)


def test_one_full_disk_does_not_cost_the_other_user_s_copy():
    files = files_of(3000, 3000)
    files[files.index("copy0")] = "/dev/full"
    done = command("link", *TWO_USERS, "--snr", 30, *files)
    assert done.returncode == 1 and b"user 0: cannot write '/dev/full': No space" in done.stderr
    assert Path("copy1").read_bytes() == Path("sent1").read_bytes()


def test_a_user_who_is_lost_is_named_and_the_other_is_kept():
    done = command("link", *TWO_USERS, "--channel", "multipath", "--user-power-db", 50,
                   *files_of(3000, 3000))
    assert done.returncode == 1
    assert done.stderr.startswith(b"diffmimo: user 1: missing bytes 0-2999")
    assert Path("copy0").read_bytes() == Path("sent0").read_bytes() and not Path("copy1").exists()
    first, second = (line.split() for line in done.stdout.decode().splitlines()[-2:])
    assert first[:3] == ["0", "2", "2"] and first[-1] == "whole"
    assert second[:3] == ["1", "2", "0"] and "INCOMPLETE:" in second


@pytest.mark.parametrize("line, message", [
    ("link --in a --out c", "1 --in and 1 --out, but code stbc-sm:users=2"),
    ("link --in a --in b --out c", "has 2 users; give one of both for each"),
    ("link --in a --in b --out c --out d --code adsm:L=4", "is for one user; give an uplink's"),
    ("link --in a --in b --out c --out ./c", "cannot both write './c'"),
    ("link --in a --in b --out - --out /dev/stdout", "cannot both write"),
    ("link --in - --in - --out c --out d", "cannot both read standard input"),
    ("link --in a --in b --out b --out d", "'b' is also an input"),
    ("tx --in a --out c", "this command is for one user"),
    ("rx --in a --out c", "this command is for one user"),
])
def test_files_that_do_not_fit_the_users_are_refused(line, message):
    for name in "ab":
        Path(name).write_text("precious")
    name, *words = line.split()
    done = command(name, *TWO_USERS, *words, input=b"")
    assert done.returncode == 2 and message in done.stderr.decode()
    assert {path.name: path.read_text() for path in Path().iterdir()} == dict.fromkeys(
        "ab", "precious")


def test_with_one_user_the_last_of_a_repeated_file_counts():
    done = command("link", "--in", "absent", *files_of(10))
    assert done.returncode == 0 and b"the earlier --in has no effect" in done.stderr
    assert sorted(os.listdir()) == ["copy0", "sent0"]


def test_ota_has_a_row_for_each_user_and_its_recording_replays():
    """Each packet fills several rounds. The radio's SNR is of all channels; a user has half."""
    result = on_radio("ota", "channel=multipath,channel.taps=4,snr=22", "-M", 2, "-N", 4, "--code",
                      "stbc-sm:users=2,blocks=6", "--tx-gain", "10/10/0/0", "--packets", 6,
                      "--packet-bytes", 700, "--record", "air.sigmf-meta")
    strong, weak = result["points"]
    assert [(p["user"], p["packets_sent"], p["packets_ok"]) for p in result["points"]] == [
        (0, 6, 6), (1, 6, 6)]
    assert (strong["snr_db"], weak["snr_db"]) == pytest.approx((29, 19), abs=1.5)
    assert weak["cfo_hz"] == pytest.approx(2450, abs=30)
    assert result["packets_sent"] == result["packets_ok"] == 12 < result["frames_detected"]
    assert command_json("ota", "--in", "air.sigmf-meta")["points"] == result["points"]
    notes = json.loads(Path("air.sigmf-meta").read_text())["annotations"]
    assert [note["core:label"] for note in notes[:2]] == [f"packet 0 of user {u}" for u in (0, 1)]


def test_a_sweep_moves_the_gain_of_every_user():
    """Each has a third of the power."""
    done = offline.run(*radio_command("ota", "channel=multipath,channel.taps=4", "-M", 1, "-N", 4,
                                      "--code", "mu-dsm:users=3", "--packets", 4, "--gain-sweep",
                                      "0/10", "--out", "test.svg"))
    points = json.loads(done.stdout)["points"]
    assert [(p["tx_gain_db"], p["user"]) for p in points] == [
        (gain, user) for gain in (0, 10) for user in range(3)]
    assert [p["snr_db"] for p in points] == pytest.approx([15.2] * 3 + [25.2] * 3, abs=2)
    assert [p["packets_ok"] for p in points[3:]] == [4] * 3
    assert "user 2" in Path("test.svg").read_text()

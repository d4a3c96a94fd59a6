# SPDX-License-Identifier: GPL-3.0-or-later
"""link, tx, rx and info, as a user runs them."""
import fcntl
import os
import pty
import resource
import signal
import struct
import subprocess
import termios

import numpy as np
import pytest
from gnuradio import diffmimo

from harness import (COMMAND, PATIENCE_S, command, command_json, random_payloads, real_data,
                     transmit, wait_until)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small").write_bytes(random_payloads(1, 20_000)[0])
    return tmp_path


def assert_megabyte_crosses(folder, *options):
    data = random_payloads(1, 1_000_000)[0]
    (folder / "a").write_bytes(data)
    result = command_json("link", *options, "--snr", 30, "--cfo", 1.7, "--sfo-ppm", 20,
                          "--in", "a", "--out", "b")
    assert (folder / "b").read_bytes() == data
    assert result["packets_sent"] == result["frames_detected"] == result["packets_ok"] == 667


@pytest.mark.parametrize("name, antennas", [("home", 2), ("atheros", 3), ("intel", 3),
                                            ("renew", 8)])
def test_a_megabyte_crosses_each_measured_channel(name, antennas, folder):
    path = real_data(f"channels/{name}_{antennas}rx_2tx.npy")
    assert_megabyte_crosses(folder, "-N", antennas, "--channel", f"measured:{path}")


@pytest.mark.parametrize("preset", diffmimo.preset_names())
def test_a_megabyte_crosses_multipath_on_every_preset(preset, folder):
    assert_megabyte_crosses(folder, "--preset", preset, "--channel", "multipath:taps=10")


@pytest.mark.parametrize("length, packet", [(0, 1500), (1, 1500), (3000, 1500), (40, 1),
                                            (70000, 65535)])
def test_files_and_pipes_of_any_length_go_through_tx_and_rx(length, packet, folder):
    data = random_payloads(1, length)[0]
    (folder / "é a").write_bytes(data)
    command_json("tx", "--packet-bytes", packet, "--in", "é a", "--out", "air.cf32")
    assert command_json("rx", "--in", "air.cf32", "--out", "b")["whole"]
    assert (folder / "b").read_bytes() == data

    air = command("tx", "--packet-bytes", packet, "--in", "-", "--out", "-", input=data).stdout
    done = command("rx", "--in", "-", "--out", "-", input=air + b"cut")
    assert (done.returncode, done.stdout) == (0, data)


@pytest.mark.parametrize("lost, ranges, text", [
    ([0], [[0, 1500]], "0-1499"),
    ([3, 4, 9], [[4500, 7500], [13500, 15000]], "4500-7499, 13500-14999"),
    ([13], [[19500, 20000]], "19500-19999"),
])
def test_lost_packets_are_named_and_the_rest_is_kept(lost, ranges, text, folder):
    command_json("tx", "--in", "small", "--out", "air.cf32")
    air = np.fromfile("air.cf32", np.complex64).reshape(-1, 2)
    length = diffmimo.link_config().burst_samples(1516) + 64
    expected = bytearray((folder / "small").read_bytes())
    for packet in lost:
        air[packet * length + 1000:(packet + 1) * length] = 0
    for start, end in ranges:
        expected[start:end] = bytes(end - start)
    air.tofile("air.cf32")
    assert command_json("rx", "--in", "air.cf32", "--out", "b",
                        status=1)["missing_ranges"] == ranges
    assert (folder / "b").read_bytes() == expected
    done = command("rx", "--in", "air.cf32", "--out", "-")
    assert (done.returncode, done.stdout) == (1, expected)
    assert f"missing bytes {text};" in done.stderr.decode()


def test_a_pipe_without_its_last_packet_is_not_whole(folder):
    air = command("tx", "--in", "-", "--out", "-", input=bytes(4000)).stdout
    done = command("rx", "--in", "-", "--out", "b", input=air[:-20000])
    assert done.returncode == 1 and b"3000 to the end" in done.stderr


def test_pieces_of_another_file_never_fill_a_hole(folder):
    (folder / "other").write_bytes(bytes(20_000))
    first, second = (command("tx", "--in", name, "--out", "-").stdout
                     for name in ("small", "other"))
    (folder / "air.cf32").write_bytes(first[:len(first) // 32 * 16] + second)
    result = command_json("rx", "--in", "air.cf32", "--out", "b", status=1)
    assert not result["whole"] and result["other_packets"] == 14


@pytest.mark.parametrize("length", [1 << 39, 1 << 27])
def test_a_packet_cannot_make_a_huge_file(length, folder):
    packets = [b"\xdf\x01name" + offset.to_bytes(5, "big") + length.to_bytes(5, "big") + b"data"
               for offset in (0, length - 4)]
    transmit(diffmimo.link_config(), packets).T.tofile("air.cf32")
    command_json("rx", "--in", "air.cf32", "--out", "b", status=1)
    assert (folder / "b").read_bytes() == b"data"


@pytest.mark.parametrize("arguments, status, message", [
    (["link", "-T", "3"], 2, "slots (3) must divide"),
    (["link", "--channel", "measured:none.npy"], 2, "'none.npy' cannot be opened"),
    (["link", "--snr", "loud"], 2, "'loud' is not a number"),
    (["link", "--sfo-ppm", "-1e9"], 2, "sfo_ppm must be between"),
    (["link", "--packet-bytes", "65536"], 2, "--packet-bytes must be between 1 and 65535"),
    (["link", "--in", "absent"], 2, "cannot read 'absent'"),
    (["link", "--in", "."], 2, "it is a folder"),
    (["link", "--in", "./old"], 2, "is also an input"),
    (["link", "--out", "no/folder"], 2, "cannot write 'no/folder'"),
    (["link", "--out", "-", "--json"], 2, "both need standard output"),
    (["link", "--out", "/dev/full"], 1, "No space left"),
    (["tx", "--out", "/dev/full"], 1, "No space left"),
    (["link", "--snr", "-20"], 1, "missing bytes 0-19999; nothing was written"),
    (["rx"], 1, "no burst found"),
])
def test_a_failure_names_its_cause_and_destroys_nothing(arguments, status, message, folder):
    (folder / "old").write_text("precious")
    done = command(arguments[0], "--in", "small", "--out", "old", *arguments[1:])
    assert done.returncode == status
    assert message in done.stderr.decode() and b"Traceback" not in done.stderr
    assert (folder / "old").read_text() == "precious"
    assert sorted(os.listdir()) == ["old", "small"]


@pytest.mark.parametrize("name", ["link", "tx"])
def test_a_disk_that_fills_up_is_an_error_and_keeps_the_old_file(name, folder):
    (folder / "old").write_text("precious")
    # GNU Radio's own buffers are files too, so the cap must be above their size.
    (folder / "big").write_bytes(bytes(2_100_000))
    done = command(name, "--in", "big", "--out", "old", preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_FSIZE, (2_000_000, 2_000_000)))
    assert done.returncode == 1 and b"cannot write 'old': File too large" in done.stderr
    assert (folder / "old").read_text() == "precious"
    assert sorted(os.listdir()) == ["big", "old", "small"]


def test_rx_names_a_scheme_that_differs(folder):
    command_json("tx", "-W", 40, "--in", "small", "--out", "air.cf32")
    done = command("rx", "--in", "air.cf32", "--out", "b")
    assert done.returncode == 1 and b"other frame_slots" in done.stderr


def test_a_closed_pipe_is_an_error(folder):
    read_end, write_end = os.pipe()
    os.close(read_end)
    done = command("tx", "--in", "small", "--out", "-", stdout=write_end)
    os.close(write_end)
    assert done.returncode == 1 and b"Broken pipe" in done.stderr


def test_a_terminal_shows_progress_and_ctrl_c_keeps_what_arrived(folder):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    with subprocess.Popen([*COMMAND, "link", "--in", "-", "--out", "b"], stdin=subprocess.PIPE,
                          stdout=subprocess.DEVNULL, stderr=terminal) as process:
        process.stdin.write(b"x" * 3000)
        process.stdin.flush()
        assert b"3.00kB" in os.read(screen, 4096)
        wait_until(lambda: any(f.stat().st_size == 3000 for f in folder.iterdir()))
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 1
    assert (folder / "b").read_bytes() == b"x" * 3000


def test_info_gives_the_published_distances():
    result = command_json("info", "-M", 2, "--code", "duc:L=16,u=1/7")
    assert result["code"] == "duc:L=16,u=1/7"
    assert result["diversity_product"] == pytest.approx(0.3827, abs=5e-5)
    eight = ["info", "--preset", "8x8", "--code"]
    known = command_json(*eight, "duc:L=256,u=1/23/58/64/85/94/119/124")["med"]
    assert known == pytest.approx(1.237, abs=5e-4)
    assert command_json(*eight, "duc:L=256")["med"] >= known
    assert b"4 bits in 1 slot" in command("info").stdout


@pytest.mark.parametrize("name", ["tx", "link"])
def test_a_signal_ends_a_run_whose_reader_has_stalled(name, folder):
    (folder / "big").write_bytes(bytes(1_000_000))
    with subprocess.Popen([*COMMAND, name, "--in", "big", "--out", "-"], stdout=subprocess.PIPE,
                          stderr=subprocess.DEVNULL) as process:
        process.stdout.read(1)
        process.terminate()
        assert process.wait(PATIENCE_S) == 1

# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link: its block, link --arq, and tx, rx and tun between two software USRPs.

Only delivery is held here. Times and rates on radios are in bench/link_layer.py.
"""
import importlib.util
import json
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pmt
import pytest
from gnuradio import blocks, diffmimo, gr

import offline
from harness import COMMAND, PATIENCE_S, ROOT, command, command_json, random_payloads
from manual import TUTORIALS, assert_shows, shown_after

LINK = diffmimo.link_config()


def joined(near, far, *channel):
    graph = gr.top_block()
    for seed, (sender, listener) in enumerate([(near, far), (far, near)]):
        air = diffmimo.channel_model(LINK, *channel, seed=seed)
        for antenna in range(2):
            graph.connect((sender, antenna), (air, antenna), (listener, antenna))
    return graph


def test_the_block_delivers_both_ways_in_a_mode_that_loses_many_bursts():
    ends = [diffmimo.two_way_link(LINK, 1e6, mode=4, queue_depth=4) for _ in range(2)]
    payloads = random_payloads(40, 300)
    graph = joined(*ends, "rayleigh", 3)
    graph.start()
    try:
        for payload in payloads:
            assert all(end.send(payload, PATIENCE_S) for end in ends)
        for end in ends:
            assert [end.receive(PATIENCE_S) for _ in payloads] == payloads
            assert end.receive(0.01) is None
    finally:
        graph.stop()
        graph.wait()
    assert sum(end.stats()["packets_repeated"] for end in ends) > 0


def test_the_block_counts_what_it_drops_and_refuses_and_ends_with_its_input():
    end = diffmimo.two_way_link(LINK, 1e6, queue_depth=3)
    assert [end.send(b"x") for _ in range(4)] + [end.send(b"x", 0.01)] == [True] * 3 + [False] * 2
    for payload in (b"", bytes(65001)):
        with pytest.raises(ValueError, match="between 1 and 65000"):
            end.send(payload)
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect(blocks.vector_source_c([0] * 999), (end, antenna), blocks.null_sink(8))
    graph.run()
    stats = end.stats()
    assert (stats["packets_dropped"], stats["packets_pending"], stats["connected"]) == (2, 3, False)


def test_the_block_carries_pdus_and_refuses_other_messages():
    near, far = (diffmimo.two_way_link(LINK, 1e6) for _ in range(2))
    graph = joined(near, far, "awgn", 20)
    strobes = [blocks.message_strobe(message, 20) for message in
               (pmt.intern("no PDU"), pmt.cons(pmt.make_dict(), pmt.init_u8vector(2, [7, 8])))]
    for strobe in strobes:
        graph.msg_connect(strobe, "strobe", near, "pdus")
    graph.msg_connect(far, "pdus", far, "pdus")
    graph.start()
    try:
        while not near.stats()["packets_refused"]:
            assert near.receive(PATIENCE_S) == b"\7\10"
        assert near.receive(PATIENCE_S) == b"\7\10"
    finally:
        graph.stop()
        graph.wait()


@pytest.mark.parametrize("setting, value", [("address", 65536), ("peer", -1), ("mode", 12),
                                            ("mode", "fast"), ("queue_depth", 0), ("timeout", 0),
                                            ("gap", -1), ("samp_rate", float("nan"))])
def test_the_block_refuses_a_setting_by_name(setting, value):
    with pytest.raises(ValueError, match=setting):
        diffmimo.two_way_link(LINK, **{"samp_rate": 1e6, setting: value})


def test_a_sender_that_waits_for_room_loses_nothing():
    modem = diffmimo.transmitter(LINK, queue_depth=2)
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect((modem, antenna), blocks.null_sink(8))
    graph.start()
    senders = [threading.Thread(target=lambda: [modem.send(bytes(1500), None) for _ in range(250)])
               for _ in range(2)]
    for action in (threading.Thread.start, threading.Thread.join):
        for sender in senders:
            action(sender)
    graph.stop()
    graph.wait()
    assert modem.stats()["packets_dropped"] == 0 and modem.stats()["packets_sent"] >= 498


def test_waits_without_a_time_out_end_when_the_flowgraph_has_stopped():
    end, modem = diffmimo.two_way_link(LINK, 1e6, queue_depth=1), diffmimo.transmitter(LINK)
    graph = gr.top_block()
    for antenna in range(2):
        graph.connect(blocks.null_source(8), (end, antenna), blocks.null_sink(8))
        graph.connect((modem, antenna), blocks.null_sink(8))
    graph.start()
    graph.stop()
    graph.wait()
    assert end.receive(None) is None
    for block in (end, modem):
        while block.send(b"x", None):
            pass
        assert block.stats()["packets_dropped"] == 1


def write_file(length):
    content = random_payloads(1, length)[0] if length else b""
    Path("file").write_bytes(content)
    return content


ARQ = ("link", "--arq", "--in", "file", "--out", "copy")


@pytest.mark.parametrize("length, options", [
    (0, ""), (40000, "--channel rayleigh --snr 5 --mode 4"), (3000, "--packet-bytes 7 --mode 0"),
    (70000, "--packet-bytes 65535"), (9000, "--preset 1x1 --channel rayleigh --snr 9"),
    (9000, "--preset 8x8"), (30000, "--channel rayleigh --tx-correlation 0.999 --snr 14"),
    (30000, "--channel multipath --snr 25 --interference pulse:length=2000,period=6000")])
def test_a_file_arrives_whole(length, options):
    content = write_file(length)
    result = command_json(*ARQ, *options.split())
    assert result["whole"] and Path("copy").read_bytes() == content
    assert result["goodput"] == 8 * length / result["forward_samples"]
    assert result["arq"]["packets_repeated"] > 0 or "--mode 4" not in options


@pytest.mark.parametrize("snr, goodput", [(7, 1.1), (17, 2.9), (27, 4.6)])
def test_the_mode_follows_the_snr(snr, goodput):
    """Simulated time makes this a count of samples, the same on any machine."""
    write_file(int(30000 * goodput))
    result = command_json(*ARQ, "--mode", "auto", "--channel", "multipath:taps=10", "--snr", snr)
    assert result["whole"] and result["goodput"] >= goodput


def test_auto_takes_mode_0_where_that_is_best():
    """It follows faster motion than the ladder does."""
    write_file(300000)
    channel = "--channel multipath:taps=10 --doppler 0.03 --snr 27".split()
    fixed, auto = (command_json(*ARQ, *channel, "--mode", mode)["goodput"] for mode in (0, "auto"))
    assert auto >= 0.8 * fixed


@pytest.mark.parametrize("options, status, cause", [
    ("--snr -30", 1, "cannot hear each other"),
    ("--snr 5 --mode 11 --iterations 1", 1, "try --mode auto"),
    ("--code mu-dsm:users=2,blocks=2", 2, "for one user")])
def test_a_link_that_cannot_deliver_ends_and_says_why(options, status, cause):
    write_file(400000 if "-30" in options else 100)
    done = command(*ARQ, *options.split())
    assert done.returncode == status and cause in done.stderr.decode()
    assert not Path("copy").exists()


TUN = "tun --usrp type=virtual --tx-freq 1G --rx-freq 2G --address"


@pytest.mark.parametrize("line, cause", [
    ("link --in file --out copy --mode auto", "needs a return path"),
    ("tx --in file --out air.cf32 --arq", "needs a return path"),
    ("tx --in file --usrp type=virtual --arq --freq 1G", "needs --rx-freq"),
    ("rx --out copy --usrp type=virtual --arq --freq 1G --tx-freq 1G", "--rate apart"),
    ("rx --out copy --usrp type=virtual,peer=file --arq --freq 1G --tx-freq 2G", "not a socket"),
    (f"{TUN} 10.9.0.1", "prefix length"), (f"{TUN} fd09::1/64 --mtu 1279", "between 1280")])
def test_what_cannot_work_is_refused(line, cause):
    content = write_file(10)
    assert cause in offline.run(*COMMAND, *line.split(), status=2).stderr
    assert Path("file").read_bytes() == content


def start_end(name, *options):
    sends, listens = ("2.41G", "2.45G") if name == "tx" else ("2.45G", "2.41G")
    device = "type=virtual,peer=air,channel=rayleigh"
    return offline.start(*COMMAND, name, "--arq", "--usrp", device,
                         "--tx-freq", sends, "--rx-freq", listens, "--rate", "500k", "--lead", 0.02,
                         "--peer-timeout", PATIENCE_S, "--json", *options)


def test_a_file_crosses_two_usrps_though_its_receiver_restarts():
    content = write_file(200000)
    with start_end("tx", "--in", "file", "--packet-bytes", 200) as sender:
        # What the first receiver cannot write to this pipe holds the sender back.
        os.mkfifo("pipe")
        with start_end("rx", "--out", "pipe") as first, open("pipe", "rb", buffering=0) as pipe:
            assert pipe.read(1) == content[:1]
            first.terminate()
            first.communicate()
        with start_end("rx", "--out", "copy") as second:
            outputs = [end.communicate() for end in (sender, second)]
    assert (sender.returncode, second.returncode) == (0, 0), outputs
    assert Path("copy").read_bytes() == content and not list(Path().glob("air*"))
    assert json.loads(outputs[0][0])["arq"]["peer_restarts"] == 1


def test_a_second_file_is_not_lost_to_the_first_one_s_receiver():
    with start_end("rx", "--out", "one") as first:
        write_file(10)
        with start_end("tx", "--in", "file") as sender:
            sender.communicate()
        content = write_file(3000)
        with start_end("tx", "--in", "file") as sender:
            first.communicate()
            with start_end("rx", "--out", "two") as second:
                outputs = [end.communicate() for end in (sender, second)]
    assert (sender.returncode, second.returncode) == (0, 0), outputs
    assert Path("two").read_bytes() == content


def test_a_sender_without_a_peer_gives_up():
    write_file(10)
    result = offline.on_radio("tx", "", "--arq", "--in", "file", "--rx-freq", "2.41G",
                              "--peer-timeout", 0.3, status=1)
    assert not result["whole"] and "no answer from the other end" in result["stderr"]


def test_without_the_right_to_make_a_device_it_says_what_to_do():
    """A second user namespace has no rights over the network of the first."""
    offline.need_tun()
    done = offline.run("unshare", "-U", *COMMAND, *TUN.split(), "10.9.0.1/24", status=2)
    assert "CAP_NET_ADMIN" in done.stderr


# Sends datagrams of these lengths to port 7, and checks each as it comes back.
DATAGRAMS = """
import socket, sys
host, listens, lengths = sys.argv[1], sys.argv[2] == "echo", range(*map(int, sys.argv[3:]))
with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM) as end:
    end.settimeout(100)
    if listens:
        end.bind((host, 7))
        print(flush=True)
        for _ in lengths:
            end.sendto(*end.recvfrom(2000))
    for first in range(0, 0 if listens else len(lengths), 16):
        batch = [bytes([length % 256]) * length for length in lengths[first:first + 16]]
        for datagram in batch:
            end.sendto(datagram, (host, 7))
        assert [end.recv(2000) for _ in batch] == batch
"""


def test_ip_packets_of_every_size_cross_and_no_other_route_is_made(monkeypatch):
    offline.need_tun()
    monkeypatch.setenv("PYTHONPATH", offline.ENVIRONMENT["PYTHONPATH"])
    spec = importlib.util.spec_from_file_location("ping", ROOT / "examples/ping.py")
    demo = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(demo)
    # The MTU of 1500 leaves 1472 bytes in IPv4, and 1452 in IPv6.
    runs = [("10.9.0.2", 0, 1473), ("fd09::2", 1450, 1455)]
    with demo.two_ends("snr=35") as (near, far):
        for host, *lengths in runs[:1 + Path("/proc/sys/net/ipv6").exists()]:
            def words(end, role):
                return [*end.inside, sys.executable, "-c", DATAGRAMS, host, role,
                        *map(str, lengths)]

            with subprocess.Popen(words(far, "echo"), stdout=subprocess.PIPE) as echo:
                echo.stdout.readline()
                subprocess.run(words(near, "send"), check=True, timeout=5 * PATIENCE_S)
        routes = Path(f"/proc/{near.process.pid}/net/route").read_text().splitlines()[1:]
        assert [route.split()[:2] for route in routes] == [["diffmimo0", "0000090A"]]
    assert (near.process.returncode, far.process.returncode) == (0, 0), near.said()


def test_the_demo_pings():
    offline.need_tun()
    if not shutil.which("ping"):
        pytest.skip("there is no ping here; on Debian it is in iputils-ping")
    done = offline.run(sys.executable, ROOT / "examples/ping.py", "-c", 3, "-w", PATIENCE_S,
                       isolate=False, timeout=3 * PATIENCE_S)
    assert all(f"icmp_seq={number} " in done.stdout for number in (1, 2, 3))
    assert_shows(done.stdout, shown_after(TUTORIALS, "./run demo ping"))

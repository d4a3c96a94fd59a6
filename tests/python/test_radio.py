# SPDX-License-Identifier: GPL-3.0-or-later
"""ota, tx --usrp and rx --usrp on the virtual USRP, whose clock waits for a busy host."""
import json
import math
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from gnuradio import diffmimo

import offline
from harness import COMMAND, command_json, random_payloads, wait_until
from offline import on_radio, radio_command

BURST = diffmimo.link_config().burst_samples(1500) + 64 + 400


@pytest.mark.parametrize("preset", ["2x2", "4x4"])
def test_all_of_200_packets_arrive(preset):
    result = on_radio("ota", "", "--preset", preset, "--rate", "1e6", "--packets", 200)
    assert result["packets_sent"] == result["frames_detected"] == result["packets_ok"] == 200
    assert result["tx_radio"]["gains_db"] == [0] * int(preset[0])
    point, = result["points"]
    assert point["antenna_snr_db"] == pytest.approx([20] * int(preset[0]), abs=0.3)
    assert point["cfo_hz"] == pytest.approx(2450, abs=10)


@pytest.mark.parametrize("options", [["--code", "mduc:L=7"], ["--code", "dduc:L=4"],
                                     ["--code", "mduc:L=8", "--detector", "msd2"]])
def test_words_that_share_bits_or_are_decided_late_are_counted(options):
    point, = on_radio("ota", "snr=35", "-T", 2, "--packets", 3, *options)["points"]
    assert (point["packets_ok"], point["bit_errors"]) == (3, 0) and point["bits"] > 3 * 24000


def test_an_overflow_loses_only_its_burst_and_the_recording_replays():
    result = on_radio("ota", f"overflow_after={5 * BURST + 2000},overflow_samples=6000",
                      "--packets", 12, "--record", "air.sigmf-meta", "--format", "ci16", status=1)
    assert (result["overflows"], result["samples_lost"], result["packets_ok"]) == (1, 6000, 11)
    meta = json.loads(Path("air.sigmf-meta").read_text())
    assert [a["diffmimo:sequence"] for a in meta["annotations"]] == [*range(5), *range(6, 12)]
    _, after = meta["captures"]
    assert after["core:global_index"] - after["core:sample_start"] == 6000
    replayed = command_json("ota", "--in", "air.sigmf-meta", status=1)
    assert (replayed["packets_sent"], replayed["packets_ok"]) == (12, 11)


def test_a_gain_sweep_gives_the_error_rates_of_theory():
    result = on_radio("ota", "snr=5", "--preset", "1x1", "--code", "adsm:L=2", "--alpha", 0,
                      "--detector", "paper", "--packets", 8, "--gain-sweep", "0/2/40",
                      "--out", "test.json", "--out", "test.svg", "--title", "$x_ <b>")
    low, middle, high = result["points"]
    for point in (low, middle):
        snr_db = 5 + point["tx_gain_db"]
        assert point["snr_db"] == pytest.approx(snr_db, abs=0.7)
        # Differential BPSK; the receiver's own synchronisation adds a little.
        assert 0.8 < point["raw_ber"] / (math.exp(-10**(snr_db / 10)) / 2) < 1.5
    assert high["snr_db"] < 30 and result["clipped"] and "is clipping" in result["stderr"]
    assert json.loads(Path("test.json").read_text())["points"] == result["points"]
    assert "x_ &lt;b&gt;" in Path("test.svg").read_text()


def test_two_devices_share_a_clock_and_each_setting_is_read_back():
    result = on_radio("ota", "boards=2,ppm=0", "-N", 3, "--packets", 5, "--rate", "1.1e6",
                      "--clock-source", "External", "--time-source", "EXTERNAL", "--lo-offset",
                      "2M", "--tx-gain", "3.1", "--rx-gain", "20/25/30", "--rx-port", "tx/rx",
                      "--rx-subdev", "A:1 A:0")
    assert result["packets_ok"] == 5 and abs(result["points"][0]["cfo_hz"]) < 30
    assert result["rx_radio"]["rate"] == pytest.approx(200e6 / 182)
    assert "runs at 1098901.1 samples" in result["stderr"]
    assert result["tx_radio"]["gains_db"] == [3, 3]
    assert result["rx_radio"]["gains_db"] == [20, 25, 30]
    assert result["rx_radio"]["ports"] == ["TX/RX"] * 3


def assert_sent(result):
    """A busy host can make a burst late. The virtual USRP reports that, and still sends it."""
    assert result["status"] == (result["late_bursts"] > 0) and result["underflows"] == 0


def test_a_file_crosses_from_one_process_to_another(folder):
    (folder / "a").write_bytes(random_payloads(1, 30_000)[0])
    assert_sent(on_radio("tx", "send_to=air", "--in", "a", "--gain", 5, status=None))
    result = on_radio("rx", "listen_to=air,channel=multipath,channel.taps=4", "-N", 3, "--out", "b",
                      "--record", "heard.sigmf-meta")
    assert result["packets_ok"] == 20 and result["mean_snr_db"] == pytest.approx(25, abs=1.5)
    command_json("rx", "--in", "heard.sigmf-meta", "--out", "c")
    assert (folder / "a").read_bytes() == (folder / "b").read_bytes() == (folder / "c").read_bytes()


def test_two_hosts_run_one_test_and_a_wrong_frequency_hears_nothing():
    plan = ("--packets", 6, "--gain-sweep", "0/6")
    assert_sent(on_radio("ota", "send_to=air", "--only", "tx", *plan, status=None))
    result = on_radio("ota", "listen_to=air", "--only", "rx", *plan)
    assert [point["packets_ok"] for point in result["points"]] == [6, 6]
    assert [point["snr_db"] for point in result["points"]] == pytest.approx([20, 26], abs=0.5)
    result = on_radio("ota", "listen_to=air", "--only", "rx", "--freq", "2.46G", "--seconds", 0.2,
                      "--out", "nothing.png", status=1)
    assert result["samples"] == 200_000
    assert "no burst found; check the frequency" in result["stderr"]


def test_a_stalled_source_is_reported():
    result = on_radio("rx", "stall_after=0", "--out", "b", "--timeout", 0.3, status=1)
    assert result["stalled"] and "source stalled" in result["stderr"]


def test_late_bursts_are_counted():
    result = on_radio("ota", "late_by=1", "--only", "tx", "--packets", 3, status=1)
    assert result["late_bursts"] == 3 and "raise --lead" in result["stderr"]


def test_a_long_lead_does_not_time_the_sink_out():
    """More bursts than the radio can hold, each short enough to be sent in one call."""
    result = on_radio("ota", "", "--only", "tx", "--lead", 3, "--packets", 150,
                      "--packet-bytes", 20, status=None)
    assert_sent(result)
    assert result["packets_sent"] == 150 and "tP" not in result["stderr"]


def test_ctrl_c_saves_the_results_and_the_recording(folder):
    with offline.start(*radio_command("ota", "", "--packets", 60000, "--out", "test.json",
                                      "--record", "air.sigmf-meta")) as process:
        def heard_bursts():
            """Noise alone has no value as large as 1/16."""
            drafts = [f for f in folder.iterdir() if f.stat().st_size > 1 << 20]
            return drafts and (abs(np.fromfile(drafts[0], np.float32)) > 1 / 16).sum() > 3000
        wait_until(heard_bursts)
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate()[1] and process.returncode == 1
    saved = json.loads((folder / "test.json").read_text())
    assert not saved["finished"] and 0 < saved["packets_ok"] == saved["packets_sent"] < 60000
    replayed = command_json("ota", "--in", "air.sigmf-meta", status=1)
    assert replayed["packets_sent"] == replayed["packets_ok"] >= saved["packets_ok"]


def test_ctrl_c_stops_a_transmitter_which_reports_what_it_sent(folder):
    (folder / "a").write_bytes(bytes(20_000_000))
    with offline.start(*radio_command("tx", "send_to=air", "--in", "a")) as process:
        wait_until(lambda: (folder / "air").exists() and (folder / "air").stat().st_size)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert process.returncode == 1 and 0 < result["file_bytes"] == 1500 * result["packets_sent"]


@pytest.mark.parametrize("device, options, message", [
    ("", ["--freq", "2.45"], "cannot tune to 2.45e-06 MHz"),
    ("", ["--gain-sweep", "0:90:10"], "tx gain must be between 0 and 60 dB on this USRP, not 70"),
    ("", ["--rx-gain", "1/2/3"], "--rx-gain has 3 values"),
    ("", ["--rx-port", "RX9"], "antenna 'RX9' is unknown; choose from RX2, TX/RX"),
    ("", ["--preset", "8x8"], "8 tx channels"),
    ("", ["--out", "no/test.png"], "cannot write 'no/test.png'"),
    ("", ["--packets", "0"], "--packets must be between"),
    ("boards=2", [], "2 devices need one 10 MHz reference"),
    ("snrr=3", [], "no argument 'snrr'"),
    ("channel=foggy", [], "channel 'foggy' is unknown"),
    ("send_to=old.json", [], "was not written by"),
])
def test_bad_settings_are_refused_by_name_and_destroy_nothing(device, options, message, folder):
    (folder / "old.json").write_text("precious")
    done = offline.run(*radio_command("ota", device, "--out", "old.json", *options), status=2)
    assert message in done.stderr
    assert os.listdir() == ["old.json"] and (folder / "old.json").read_text() == "precious"


def test_nothing_is_sent_without_a_frequency_or_a_named_device():
    words = (*COMMAND, "tx", "--in", __file__)
    assert "needs --freq" in offline.run(*words, "--usrp", "type=virtual", status=2).stderr
    assert "--usrp --soapy is required" in offline.run(*words, "--freq", "1G", status=2).stderr

# SPDX-License-Identifier: GPL-3.0-or-later
"""The virtual B210 against UHD's source, and the commands against the virtual B210."""
import pytest
from gnuradio.diffmimo.radios.late_bursts import LateBursts

import offline
from offline import on_radio, radio_command, scene

B210 = "product=b210"


def test_its_clock_follows_the_channels_of_an_open_stream_and_wraps_the_shift():
    """f * 2^floor(log2(61.44 MHz / channels / f)), but never 2 f: ad936x_manager.cpp."""
    seen = scene("b210_clocks")
    assert seen["1e+06 2"] == [[32e6, 1e6, 2450e6], [16e6, 1e6, 2450e6]]
    assert seen["7.68e+06 2"] == [[61.44e6, 7.68e6, 2450e6], [30.72e6, 7.68e6, 2450e6]]
    assert seen["1e+07 1"] == [[40e6, 10e6, 2450e6]] * 2
    assert seen["1e+07 2"] == [[40e6, 10e6, 2450e6], [10e6, 10e6, 2460e6]]


def test_its_amplifier_takes_time_to_come_on():
    assert scene("b210_amplifier")["sounding"] == [100_300, 100_999]


def test_it_reports_each_late_packet_on_each_channel():
    assert scene("b210_late_packets") == ["time_error"] * 2 * 2 + ["burst_ack"]


def test_a_stale_sample_takes_the_time_tag_unless_the_radio_was_made_ready():
    seen = scene("b210_stale_sample")
    assert seen["start and stop"] < -0.1 and seen["made ready"] > -1e-6


@pytest.mark.parametrize("device, options, message", [
    ("", ["--rate", "10M", "--lo-offset", "6M"], "would put signal 10 MHz from where it belongs"),
    ("", ["--rate", "10M", "--lo-offset=-3M"], "add master_clock_rate=20e6"),
    ("", ["--lo-offset", "9M"], "keep the offset within 7.5 MHz"),
    ("", ["--rate", "40M"], "and 30.72 MHz with 2 channels, not 40"),
    ("master_clock_rate=32e6", [], "and 30.72 MHz with 2 channels, not 32"),
    ("", ["-N", 1], "two channels one way and one the other"),
    ("", ["--preset", "4x4"], "4 tx channels"),
    ("", ["--tx-gain", 90], "between 0 and 89.75 dB"),
    ("", ["--rx-gain", 77], "between 0 and 76 dB"),
    ("", ["--freq", "6.1G"], "cannot tune to 6100 MHz"),
    ("boards=2", [], "boards must be 1"),
])
def test_what_it_cannot_do_is_refused_before_anything_is_sent(device, options, message, folder):
    words = radio_command("ota", f"{B210},send_to=air,{device}", "--packets", 1, *options)
    assert message in offline.run(*words, status=2).stderr
    assert not (folder / "air").exists() or (folder / "air").stat().st_size == 0


@pytest.mark.parametrize("device, options", [
    ("", ["--rx-subdev", "A:B A:A"]),
    ("master_clock_rate=30e6", ["--rate", "10M", "--lo-offset", "6M", "--lead", 0.01]),
])
def test_bursts_are_led_in_for_as_long_at_any_rate(device, options):
    result = on_radio("ota", f"{B210},{device}", "--packets", 5, "--tx-gain", 45, *options)
    assert result["packets_ok"] == 5 and "too low" not in result["stderr"]
    assert result["points"][0]["snr_db"] == pytest.approx(25, abs=0.5)
    assert result["tx_radio"]["freq"] == result["rx_radio"]["freq"] == 2.45e9


def test_without_a_lead_in_the_amplifier_cuts_the_preamble():
    result = on_radio("ota", B210, "--packets", 5, "--tx-gain", 45, "--lead-in", 0, status=1)
    assert result["packets_ok"] == 0


@pytest.mark.parametrize("late_by", [1, 10], ids=["sent anyway", "dropped"])
def test_a_late_burst_counts_once(late_by):
    result = on_radio("ota", f"{B210},late_by={late_by}", "--only", "tx", "--packets", 3, status=1)
    assert result["late_bursts"] == 3


@pytest.mark.parametrize("reports, late", [
    ("ack 1, ack 2, ack 3, ack 4", 0),
    ("error 0.5, error 0.5, ack 1, ack 2, ack 3, ack 4", 1),
    ("ack 1, error 1.99, error 1.99, error 1.99, ack 3, error 3.2, ack 4", 2),
    ("ack 1.001, error 3.5, error 3.5, error 3.5, error 3.5, error 3.5, ack 4", 3),
    ("error 3.5", 1),
])
def test_reports_are_laid_to_the_bursts_that_were_due(reports, late):
    """Four bursts of 1 s with no gap, on two channels. The last radio acknowledges none."""
    bursts = LateBursts()
    for start in range(4):
        bursts.expect(start, start + 1)
    for event, time in map(str.split, reports.split(", ")):
        for channel in range(2):
            getattr(bursts, f"add_{event}")(channel, float(time))
    assert bursts.count == late


def test_a_gain_too_low_to_be_heard_is_named():
    result = on_radio("ota", B210, "--packets", 2, status=1)
    assert result["frames_detected"] == 0
    assert "0 dB is 89.75 dB of attenuation" in result["stderr"]
    assert "nothing was heard at a transmit gain of 0 dB" in result["stderr"]
    sent = on_radio("tx", B210, "--in", __file__, "--gain", "60/10", status=None)
    assert "10 dB is 79.75 dB of attenuation" in sent["stderr"]

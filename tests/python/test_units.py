# SPDX-License-Identifier: GPL-3.0-or-later
"""With --rate the commands speak in Hz and Mbit/s; summaries and plots say what was run."""
import json
from pathlib import Path

import pytest
from gnuradio import diffmimo
from gnuradio.diffmimo.radios.radio import with_channel_keys

from harness import command, command_json, random_payloads

LINK = ("link", "--in", "file", "--out", "copy", "--channel", "multipath:taps=3")


@pytest.fixture(autouse=True)
def file(folder):
    Path("file").write_bytes(random_payloads(1, 3000)[0])


def test_a_link_in_hertz_is_the_same_link_in_spacings():
    """At 2 MS/s, 128 carriers are 15,625 Hz apart, and there are 12,500 slots of 160 a second."""
    ofdm = ("--fft", 128, "--cp", 32, "--carriers", 100)
    plain = command_json(*LINK, *ofdm, "--cfo", -2, "--doppler", 0.002)
    in_hertz = command_json(*LINK, *ofdm, "--rate", "2M", "--cfo", "-31.25kHz", "--doppler", 25)
    assert in_hertz.pop("mean_cfo_hz") == pytest.approx(-31250, abs=50)
    assert in_hertz.pop("mbit_per_s") == pytest.approx(2 * plain["bits_per_sample"])
    assert {**in_hertz, "seconds": 0} == {**plain, "seconds": 0}


def test_a_recording_s_own_rate_gives_hertz():
    command_json("tx", "--in", "file", "--out", "air.sigmf-meta", "--rate", "20M")
    printed = command("rx", "--in", "air.sigmf-meta", "--out", "copy").stdout.decode()
    assert "52 of 64 carriers, prefix 16; at 20 MS/s, 312.5 kHz apart and 16.56 MHz" in printed
    assert " Hz, +0.000 carrier spacings" in printed


@pytest.mark.parametrize("options, status, said", [
    ("--cfo 5kHz", 2, "--cfo in Hz needs --rate"),
    ("--rate 1M --doppler 7k", 2, "within 6.25 kHz of 0 at 1 MS/s"),
    ("--rate 1M --cfo 1.7", 0, "--cfo 1.7 is 1.7 Hz; without it, it would be 26.56 kHz"),
    ("--fft 256", 0, "keeps the preset's 52 carriers, which then fill 20% of the band"),
])
def test_a_likely_slip_is_named(options, status, said):
    done = command(*LINK, *options.split())
    assert done.returncode == status and said in done.stderr.decode()


@pytest.mark.parametrize("channel, in_hertz, plain", [
    ("rayleigh", "cfo=125/250", "cfo=0.01/0.02"),  # without OFDM, in cycles a slot
    ("multipath", "cfo=156.25/312.5", "cfo=0.01/0.02"),
    ("tdl-a", "doppler=125/250", "doppler=0.01/0.02"),
])
def test_a_sweep_in_hertz_counts_the_same_errors(channel, in_hertz, plain):
    ber = ("ber", "--snr", 12, "--max-bits", "3e4", "--channel")
    ours = command_json(*ber, channel, "--rate", "1M", "--sweep", in_hertz)
    theirs = command_json(*ber, channel.replace("tdl-a", "tdl-a:rate=1e6"), "--sweep", plain)
    assert [point["bit_errors"] for point in ours["points"]] == [
        point["bit_errors"] for point in theirs["points"]]
    assert diffmimo.plot(ours).axes[0].get_xlabel().endswith("(Hz)")


def test_a_plot_names_its_channel_or_each_curve_s():
    link = diffmimo.link_config()
    flat, moving = (diffmimo.simulate(link, model, [3, 6], max_bits=1, doppler=doppler)
                    for model, doppler in (("rayleigh", 0), ("multipath:taps=4", 0.01)))
    assert [text.get_text() for text in diffmimo.plot(moving, title="T").texts] == [
        "Channel: multipath:taps=4, doppler 0.01"]
    legend = diffmimo.plot([flat, json.loads(json.dumps(moving))]).axes[0].get_legend()
    assert [text.get_text().partition("; ")[2] for text in legend.get_texts()] == [
        "rayleigh (flat)", "multipath:taps=4, doppler 0.01"]


@pytest.mark.parametrize("given, for_uhd", [
    ("channel=multipath:taps=4,snr=9", "channel=multipath,channel.taps=4,snr=9"),
    ("channel=tdl-c:spread_ns=30,rate=2e7", "channel=tdl-c,channel.spread_ns=30,channel.rate=2e7"),
    ("channel=csi:a.npy,interval=0.1", "channel=csi:a.npy,channel.interval=0.1"),
])
def test_a_channel_in_device_arguments_may_be_written_as_elsewhere(given, for_uhd):
    assert with_channel_keys(f"type=virtual,{given}") == f"type=virtual,{for_uhd}"

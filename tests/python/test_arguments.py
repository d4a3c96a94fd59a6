# SPDX-License-Identifier: GPL-3.0-or-later
"""Arguments as people write them, on the command line and in Python."""
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import diffmimo
from gnuradio.diffmimo.cli import main

from harness import command

LINK = diffmimo.link_config()


def parsed(*words):
    return main.make_parser().parse_args(words)


def simulated(snr_db=4, **arguments):
    return diffmimo.simulate(LINK, snr_db=snr_db, max_bits=1, **arguments)


def test_frequencies_may_have_their_unit_and_choices_any_case():
    args = parsed("ota", "--usrp", "x", "--freq", "2.45GHz", "--rate", "500 khz", "--only", "TX")
    assert (args.freq, args.rate, args.only) == (2.45e9, 5e5, "tx")


@pytest.mark.parametrize("words, message", [
    (["--snr", "0:2:20"], "the order is FROM:TO:STEP"),
    (["--sweep", "doppler=0:0.01:0.1"], "the order is FROM:TO:STEP"),
    (["--sweep", "doppler=0/0.1", "--sweep", "N=1/2"], "varies one thing"),
    (["--sweep", "snr=0/1"], "always swept"),
])
def test_what_would_quietly_lose_points_is_refused(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        parsed("ber", *words)
    assert message in capsys.readouterr().err


def test_the_table_says_when_the_offset_is_not_in_spacings():
    for channel, says in (("rayleigh", True), ("multipath", False)):
        printed = command("ber", "--channel", channel, "--cfo", 0.1, "--max-bits", 1).stdout
        assert (b"cycles a slot" in printed) == says


def test_numpy_numbers_and_whole_floats_give_the_same_result_as_plain_ones():
    plain = simulated(sweep=("rx_antennas", [1, 2]), measures=["packets"], packet_bytes=10,
                      floor=2**-10, target=0.25, workers=1)
    other = simulated(np.array(4.0), sweep={"N": np.linspace(1, 2, 2)}, measures="Packets",
                      packet_bytes=np.int64(10), floor=np.float32(2**-10), target=np.float32(0.25),
                      workers=1.0)
    assert json.dumps(other) == json.dumps(plain)
    assert diffmimo.link_config(tx_antennas=4.0, rx_antennas=np.float32(3)).rx_antennas == 3


def test_channels_can_be_swept_by_name_and_by_option():
    by_name = simulated(sweep=("Channel", ["rician:K=0", "rician:K=9"]))["points"]
    by_option = simulated(model="rician", sweep=("channel.K", [0, 9]))["points"]
    assert [row["ber"] for row in by_name] == [row["ber"] for row in by_option]
    assert by_name[0]["ber"] > by_name[1]["ber"]


@pytest.mark.parametrize("call, message", [
    (lambda: simulated("10"), "not the text '10'"),
    (lambda: simulated([30, 0], floor=0.1), "rising order"),
    (lambda: simulated(sweep="doppler=0/0.1"), "one name and its values"),
    (lambda: simulated(sweep={"N": [1], "M": [1]}), "one name and its values"),
    (lambda: simulated(sweep=("dopler", [0])), "'dopler' cannot be swept; .* doppler"),
    (lambda: simulated(model="H.npy"), "write measured:H.npy"),
    (lambda: diffmimo.simulate("2x2"), "must be a link_config"),
    (lambda: diffmimo.link_config(tx_antennas=2.5), "whole number"),
    (lambda: diffmimo.link_config(code=np.eye(2)), "numpy.save"),
])
def test_a_wrong_call_names_its_fault(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.parametrize("dtype, column", [("<f2", [0.6, -0.8]), (">f2", [6e-6, -1]),
                                           ("?", [0, 1])])
def test_half_precision_and_booleans_read_as_their_values(dtype, column):
    """A burst's header has a digest of the basis, so the samples are equal only if it is."""
    Path("in").write_bytes(b"x")
    np.save("narrow.npy", np.array(column, dtype))
    np.save("wide.npy", np.array(column, dtype).astype(complex))
    narrow, wide = (command("tx", "--code", "adsm", "--basis", name, "--in", "in", "--out", "-")
                    for name in ("narrow.npy", "wide.npy"))
    assert narrow.returncode == 0 and narrow.stdout == wide.stdout


def test_arrays_that_cannot_be_used_are_told_why():
    np.save("flat.npy", np.ones((100, 2, 2)))
    np.save("text.npy", np.array(["1"]))
    np.save("endless.npy", np.full((2, 2, 1), np.inf, np.float16))
    for name, message in (("flat", "axis of taps"), ("text", "<U1"), ("endless", "infinite")):
        with pytest.raises(ValueError, match=message):
            diffmimo.channel_model(LINK, f"measured:{name}.npy", 20)


def test_a_file_s_name_need_not_be_utf_8():
    np.save("caf\udce9.npy", np.array([0.6, 0.8]))
    assert diffmimo.link_config(basis=Path("caf\udce9.npy")).basis == "file:caf\udce9.npy"

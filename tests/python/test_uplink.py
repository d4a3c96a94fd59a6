# SPDX-License-Identifier: GPL-3.0-or-later
"""The multi-user uplink, against paper E, theory and a model of its air format."""
import sys

import numpy as np
import pmt
import pytest
from gnuradio import blocks, diffmimo, gr
from scipy import integrate

import air_model
import offline
from harness import (ROOT, Sink, Source, UplinkReception, byte_source, carry_uplink, command_json,
                     finish, noise, pdu, random_payloads, receive, wait_until, wire)

PAPERS_CODE = "stbc-sm:users=8,L=4,slots=4,rotate=0"


def uplink(code, rx_antennas, tx_antennas=4, **settings):
    return diffmimo.link_config(code=code, tx_antennas=tx_antennas, rx_antennas=rx_antennas,
                                **settings)


def point(config, snr_db, model="rayleigh", **options):
    return diffmimo.simulate(config, model, snr_db, **{"min_errors": 4000, **options})["points"][0]


@pytest.mark.parametrize("code, antennas, bits, slots", [
    ("stbc-sm:users=4,L=4,slots=4", 4, 80, 20), ("stbc-sm:users=2,L=2,slots=4", 4, 24, 12),
    ("mu-dsm:users=4,L=4,slots=4", 4, 96, 20), ("mu-dsm:users=2,L=2,slots=4", 4, 32, 12),
    ("mu-dsm:users=2,L=4,L1=2,slots=4", 4, 40, 12), ("mu-alamouti:users=2,L=4,slots=4", 2, 24, 8),
])
def test_the_rates_are_those_of_table_iv_and_fig_5(code, antennas, bits, slots):
    found = command_json("info", "-M", antennas, "--code", code)
    assert (found["block_bits"], found["block_slots"]) == (bits, slots)


@pytest.mark.parametrize("rx_antennas, users, order, expected", [
    (32, 2, 2, 4128), (64, 4, 4, 55392), (32, 8, 8, 207168)])
def test_the_cost_is_that_of_table_iii(rx_antennas, users, order, expected):
    found = command_json("info", "-M", 4, "-N", rx_antennas, "--code",
                         f"stbc-sm:users={users},L={order}")
    assert found["multiplications_e"] == expected


def test_the_default_is_the_rotated_code_with_mmse():
    config = uplink("stbc-sm", 32)
    assert config.detector == "mmse"
    assert (2 * config.diversity_product) ** 4 == pytest.approx(0.715, abs=5e-4)
    assert uplink("stbc-sm:rotate=0", 32).diversity_product == 0


@pytest.mark.parametrize("rx_antennas, expected, errors", [(100, 3.0e-3, 4000), (150, 2.1e-4, 600)])
def test_the_papers_detector_has_its_floor_of_interference(rx_antennas, expected, errors):
    found = point(uplink(PAPERS_CODE, rx_antennas, detector="paper"), 15, min_errors=errors)
    assert found["second_ber"] == pytest.approx(expected, rel=0.2)
    assert found["bit_errors"] == found["second_bit_errors"]


def test_mmse_is_below_1e_5_with_40_antennas():
    found = point(uplink("stbc-sm:users=8,L=4,slots=4", 40), 15, max_bits=5_000_000)
    assert found["second_bit_errors"] < 0.3e-5 * found["second_bits"]


def test_the_first_sub_block_is_dpsk_with_receive_diversity():
    """Proakis, "Digital Communications": binary DPSK on two Rayleigh branches."""
    found, snr = point(uplink("mu-dsm:users=2,L=2", 2, 2, detector="paper"), 5,
                       min_errors=300_000), 10 ** 0.5
    miss = 1 / (2 + 2 * snr)
    assert (found["bit_errors"] - found["second_bit_errors"]) / (
        found["bits"] - found["second_bits"]) == pytest.approx(miss ** 2 * (3 - 2 * miss), rel=0.06)


def rayleigh_pep(gains, rx_antennas):
    return integrate.quad(lambda angle: np.prod(1 + gains / np.sin(angle) ** 2) ** -rx_antennas,
                          0, np.pi / 2)[0] / np.pi


def test_coherent_alamouti_matches_theory_and_least_squares_matches_the_papers_detector():
    def rate(detector):
        return point(uplink("mu-alamouti:users=1,L=2", 2, 2, detector=detector), 2,
                     min_errors=40_000)["second_ber"]

    assert rate("coherent") == pytest.approx(rayleigh_pep(np.full(2, 10 ** 0.2 / 2), 2), rel=0.05)
    for detector in ("ls", "coherent:error=1"):
        assert rate(detector) == pytest.approx(rate("paper"), rel=0.04)


def alamouti_words():
    words = np.zeros((4, 4, 4, 4, 2), complex)
    for pair, antennas in enumerate([[0, 1], [2, 3], [1, 2], [0, 3]]):
        for first, second in np.ndindex(4, 4):
            words[pair, first, second, antennas] = [[1j ** first, 1j ** second],
                                                    [-1j ** -second, 1j ** -first]]
    return words.reshape(64, 4, 2) / np.sqrt(2)


def test_the_union_bound_is_eq_51_and_67():
    found = point(uplink("stbc-sm:users=4,rotate=0", 8), 6, measures=["bound"], max_bits=1)
    words, snr, weights = alamouti_words(), 10 ** 0.6, {}
    for i, j in np.ndindex(64, 64):
        key = tuple((np.linalg.svd(words[i] - words[j])[1] ** 2).round(6))
        weights[key] = weights.get(key, 0) + bin(i ^ j).count("1") / (6 * 64)
    beta = snr ** 2 / (1 + 2 * snr)
    for key, gain in (("_printed", beta / 2), ("_alone", beta / 4),
                      ("", snr ** 2 / (1 + 2 * snr + 3 * snr * (1 + snr)) / 4)):
        expected = sum(weight * rayleigh_pep(gain * np.array(values), 8)
                       for values, weight in weights.items())
        assert found[f"second_ber_bound{key}"] == pytest.approx(expected, rel=1e-3)


def test_one_user_meets_the_corrected_bound_and_not_the_printed_one():
    found = point(uplink("stbc-sm:users=1", 4), 12, measures=["bound"], min_errors=1000)
    assert 0.4 < found["second_ber"] / found["second_ber_bound"] < 1.1
    assert found["second_ber"] > 10 * found["second_ber_bound_printed"]


def test_the_rotation_restores_diversity():
    def rate(rotate):
        return point(uplink(f"stbc-sm:users=1,blocks=4,rotate={rotate}", 1), 35, min_errors=500)

    assert rate(0)["second_ber"] > 3 * rate(1)["second_ber"]


@pytest.mark.parametrize("model, offset", [("rayleigh", 0.03), ("multipath:taps=2", 0.01)])
def test_mmse_takes_out_each_users_offset(model, offset):
    config = uplink("stbc-sm:users=3,blocks=6", 12)
    still, turning = (point(config, 10, model, user_cfo=value, user_power_db=6, min_errors=10**9,
                            max_bits=400_000)["ber"] for value in (0, offset))
    assert turning == pytest.approx(still, rel=0.1)
    assert point(uplink("stbc-sm:users=3,blocks=6", 12, detector="paper"), 10, model,
                 user_cfo=offset)["ber"] > 0.1 > 3 * still


def test_many_weak_users_do_not_make_the_offset_estimates_slip():
    found = point(uplink("stbc-sm:users=32,blocks=2", 128, carriers=16), 0, min_errors=10**9,
                  max_bits=200_000)
    assert found["bit_errors"] == found["second_bit_errors"] > 0


def test_packets_are_measured_for_every_user_and_users_can_be_swept():
    result = command_json("ber", "-M", 2, "-N", 16, "--code", "mu-alamouti:blocks=4", "--sweep",
                          "users=2/4", "--snr=-20/15", "--measure", "packets", "--packet-bytes",
                          200, "--max-bits", 1)
    assert [(row["packets"], row["per"]) for row in result["points"]] == [
        (2, 1), (2, 0), (4, 1), (4, 0)]


def model_round(config, user, bits):
    """The slots after the lead, for stbc-sm with 2 users of 4 antennas and 2 shared slots."""
    carriers = config.carriers
    slots = np.zeros((12 + 10 * (bits.shape[1] // 14), 4, carriers), complex)
    slots[2 * user:2 * user + 2] = np.arange(carriers) % 4 == np.arange(4)[:, None]
    slots[4 + 4 * user:8 + 4 * user] = np.eye(4)[..., None]
    state = np.ones((4, carriers))
    for block, own in enumerate(np.split(bits, bits.shape[1] // 14, axis=1)):
        state = state * 1j ** air_model.as_numbers(own[:, :8].reshape(-1, 4, 2)).T
        slots[12 + 10 * block + 4 * user:][:4] = np.eye(4)[..., None] * state
        label = air_model.as_numbers(own[:, 8:])
        slots[20 + 10 * block:][:2] = alamouti_words()[label].T * state * np.exp(
            0.61j * (label // 32))
    return slots


def sent_by(config, user, payloads):
    sink = Sink(np.complex64, config.tx_antennas)
    finish(wire(byte_source(payloads), diffmimo.uplink_transmitter(config, user, "len"), sink))
    return sink.array


def test_the_waveform_is_the_documented_one():
    config, payload = uplink("stbc-sm:users=2,slots=2,blocks=3", 8), random_payloads(1, 200)[0]
    rounds = []
    for index, bits in enumerate(air_model.word_bits(config, payload, 0, 3 * 14 - 4)):
        header = air_model.header(config, min(index, 1), config.fec, len(payload), 0)
        own = header[19 * np.arange(208) % 208].reshape(4, 52).T
        rounds.append(air_model.samples(config, [*air_model.lead(config, 1, 0, "none"),
                                                 *model_round(config, 1, np.c_[own, bits])]))
    assert len(rounds) == 2
    np.testing.assert_allclose(sent_by(config, 1, [payload]), np.hstack(rounds), atol=1e-5)
    assert config.burst_samples(len(payload)) == 2 * rounds[0].shape[1]


def test_four_files_arrive_whole_with_10_db_between_the_users(tmp_path):
    files = [tmp_path / name for name in "abcd"]
    for seed, (path, length) in enumerate(zip(files, (3100, 9000, 1, 12_000))):
        path.write_bytes(random_payloads(1, length, seed)[0])
    offline.run(sys.executable, ROOT / "examples" / "uplink.py", *files, tmp_path, isolate=False)
    for user, path in enumerate(files):
        assert (tmp_path / f"user{user}").read_bytes() == path.read_bytes()


@pytest.mark.parametrize("code, antennas, detector, offset", [
    ("stbc-sm:users=3,blocks=4", 4, "mmse", 0.02), ("mu-dsm:users=3,blocks=4", 2, "mmse", -0.02),
    ("mu-alamouti:users=3,blocks=4", 2, "paper", 0)])
def test_each_user_has_its_own_packets_and_figures(code, antennas, detector, offset):
    payloads = [random_payloads(count, length, count) for count, length in
                ((1, 30), (2, 900), (5, 100))]
    heard = carry_uplink(uplink(code, 32, antennas, detector=detector), payloads, snr_db=15,
                         model="multipath:taps=4", cfo_spacings=-2.2, user_power_db=4,
                         user_cfo=offset, user_delay=8)
    assert heard.payloads == payloads
    for user, (stats, metadata) in enumerate(zip(heard.stats, heard.metadata)):
        assert [(each["user"], each["sequence"]) for each in metadata] == [
            (user, number) for number in range(len(payloads[user]))]
        assert stats["mean_snr_db"] == pytest.approx(15 - 2 * user, abs=1)
        assert stats["mean_cfo_spacings"] == pytest.approx(-2.2 + offset * (user - 1), abs=0.002)
        assert stats["header_errors"] == stats["packets_failed"] == stats["packets_cut"] == 0


def test_users_with_pdus_keep_time_while_they_are_idle():
    config, graph = uplink("mu-alamouti:users=2,blocks=2", 8, 2), gr.top_block()
    users = [diffmimo.uplink_transmitter(config, user) for user in range(2)]
    air, station = diffmimo.channel_model(config, "rayleigh"), diffmimo.uplink_receiver(config)
    log = blocks.message_debug()
    for port in range(4):
        graph.connect((users[port // 2], port % 2), (air, port))
    for port in range(8):
        graph.connect((air, port), (station, port))
    graph.msg_connect(station, "pdus", log, "store")
    graph.start()
    try:
        users[1].send(b"alone")
        wait_until(lambda: log.num_messages() == 1)
        for user in users:
            user.send(bytes(300))
        wait_until(lambda: log.num_messages() == 3)
    finally:
        graph.stop()
        graph.wait()
    assert pmt.equal(pmt.cdr(log.get_message(0)), pmt.cdr(pdu(b"alone")))
    assert [station.stats(user)["payload_bytes"] for user in range(2)] == [300, 305]


@pytest.mark.parametrize("damage", [np.nan, 0, 1e15])
def test_a_damaged_round_costs_only_its_own_packets(damage):
    config, payloads = uplink("mu-alamouti:users=2,blocks=4", 8, 2), random_payloads(4, 60)
    sent = np.vstack([sent_by(config, user, payloads) for user in range(2)])
    heard = noise((8, 4)) @ sent + 0.01 * noise((8, sent.shape[1]), 1)
    length = config.burst_samples(60)
    heard[:, length + 700:2 * length - 200] = damage
    source = Source(heard.astype(np.complex64), chunks=(1, 999, 70))
    assert UplinkReception(config, gr.top_block(), source).payloads == [
        [payloads[0], *payloads[2:]]] * 2


def test_a_receiver_for_one_user_names_the_difference():
    heard = receive(diffmimo.link_config(), sent_by(uplink("mu-alamouti", 2, 2), 0, [b"x"]))
    assert "another code" in heard.stats["mismatch"] and not heard.payloads


@pytest.mark.parametrize("make, message", [
    (lambda: uplink("stbc-sm:slots=3", 8), "slots must be even"),
    (lambda: uplink("stbc-sm", 8, 1), "tx_antennas must be 2 or more"),
    (lambda: uplink("mu-alamouti", 8), "tx_antennas must be 2, not 4"),
    (lambda: uplink("mu-dsm", 8, 3), "power of two"),
    (lambda: uplink("stbc-sm:users=200", 8), "users times that to 512"),
    (lambda: uplink("stbc-sm:users=128", 1024, fft=512, carriers=400), "over the limit"),
    (lambda: uplink("mu-dsm:L=2,slots=1,blocks=1", 8, 1), "use more blocks"),
    (lambda: uplink("stbc-sm", 8, slots=2), r"leave slots \(-T\) out"),
    (lambda: uplink("stbc-sm", 8, frame_slots=80), "option blocks"),
    (lambda: uplink("stbc-sm", 8, basis="dense"), "basis must be auto or sparse"),
    (lambda: uplink("stbc-sm", 8, detector="locked"), "takes mmse or paper"),
    (lambda: uplink("duc", 8, detector="mmse"), "is for several users"),
    (lambda: diffmimo.transmitter(uplink("stbc-sm", 8)), "uplink_transmitter"),
    (lambda: diffmimo.receiver(uplink("stbc-sm", 8)), "uplink_receiver"),
    (lambda: diffmimo.uplink_receiver(uplink("duc", 8)), "is for one user"),
    (lambda: diffmimo.uplink_receiver(uplink("stbc-sm", 8, detector="ls")), "only in the simul"),
    (lambda: diffmimo.uplink_receiver(uplink("stbc-sm", 8)).stats(4), "between 0 and 3"),
    (lambda: diffmimo.uplink_transmitter(uplink("stbc-sm", 8), 4), "between 0 and 3"),
    (lambda: diffmimo.channel_model(uplink("duc", 8), user_cfo=0.01), "need several users"),
    (lambda: point(uplink("stbc-sm", 8), 0, user_delay=2), "user_delay needs samples in time"),
    (lambda: point(uplink("stbc-sm", 8), 0, measures=["tracking"]), "do not apply to an uplink"),
    (lambda: point(uplink("duc", 8), 0, measures=["bound"]), "bound needs an uplink, or"),
    (lambda: point(uplink("duc", 8), 0, measures=["search"]), "search needs one of"),
])
def test_refusals_give_the_reason(make, message):
    with pytest.raises(ValueError, match=message):
        make()

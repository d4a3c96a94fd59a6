# SPDX-License-Identifier: GPL-3.0-or-later
"""Every packet comes out, whatever the scheduler does."""
import ctypes
import gc
import resource
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, diffmimo, gr
from gnuradio import pdu as pdus

from harness import (PacketSink, Reception, Sink, Source, byte_source, finish, loop_back, pdu,
                     random_payloads, receive, transmit, wait_until, wire)

CONFIG = diffmimo.link_config()


def post(block, message):
    block.to_basic_block()._post(pmt.intern("pdus"), message)


@pytest.mark.parametrize("length_tag", ["", "len"])
def test_a_lone_pdu_arrives_with_nothing_after_it(length_tag):
    encoder, store = diffmimo.packet_encoder(CONFIG, length_tag), blocks.message_debug()
    decoder = diffmimo.packet_decoder(CONFIG)
    silent = [diffmimo.packet_decoder(CONFIG, "len")] if length_tag else []
    if length_tag:
        silent[:0] = [diffmimo.packet_encoder(CONFIG), blocks.char_to_float()]
    graph = wire(*silent, encoder, diffmimo.mapper(CONFIG), diffmimo.reference_inserter(CONFIG),
                 diffmimo.ofdm_modulator(CONFIG),
                 diffmimo.channel_model(CONFIG, "multipath", sfo_ppm=20),
                 diffmimo.ofdm_demodulator(CONFIG), diffmimo.detector(CONFIG), decoder)
    graph.msg_connect(decoder, "pdus", store, "store")
    graph.start()
    post(encoder, pdu(b"alone"))
    wait_until(store.num_messages)
    graph.stop()
    graph.wait()
    assert bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(0)))) == b"alone"


def test_pdus_cross_the_hierarchical_blocks_and_the_flowgraph_ends():
    payloads = random_payloads(20, 50)
    source, to_pdus = byte_source(payloads), pdus.tagged_stream_to_pdu(gr.types.byte_t, "len")
    tx, rx, sink = diffmimo.transmitter(CONFIG), diffmimo.receiver(CONFIG, "len"), PacketSink()
    graph = wire(tx, rx, sink)
    graph.connect(source, to_pdus)
    graph.msg_connect(to_pdus, "pdus", tx, "pdus")
    finish(graph)
    assert sink.array.tobytes() == b"".join(payloads)


@pytest.mark.parametrize("preset", ["1x1", "2x2", "8x8"])
def test_a_burst_may_start_on_the_first_sample_and_end_on_the_last(preset):
    config = diffmimo.link_config(preset)
    got = receive(config, transmit(config, [b"z"]))
    assert got.payloads == [b"z"]
    assert got.metadata[0]["arrival_sample"] == 0


def test_the_largest_payload_passes_at_the_slowest_rate_and_one_byte_more_is_refused():
    config = diffmimo.link_config("1x1", code="adsm:L=2", carriers=8, fft=16, cp=4)
    largest, too_large = random_payloads(1, 65535)[0], bytes(65536)
    tx = diffmimo.transmitter(config, "len")
    got = Reception(config, byte_source([largest, too_large, b"next"]), tx)
    assert got.payloads == [largest, b"next"]
    assert tx.stats() == {"packets_sent": 2, "packets_dropped": 0, "packets_refused": 1}
    with pytest.raises(ValueError, match="65535"):
        tx.send(too_large)


def test_bad_pdus_are_counted_and_the_next_is_sent():
    tx = diffmimo.transmitter(CONFIG)
    encoder = diffmimo.packet_encoder(CONFIG)
    graph = wire(encoder, blocks.null_sink(1))
    graph.start()
    for message in (pdu(b""), pdu(bytes(65536)), pmt.intern("text"), pdu(b"good")):
        post(encoder, message)
    wait_until(lambda: encoder.stats()["packets_sent"])
    graph.stop()
    graph.wait()
    assert encoder.stats()["packets_refused"] == 3
    with pytest.raises(ValueError):
        tx.send(b"")


def test_ten_thousand_packets_arrive_once_each_and_in_order():
    payloads = [number.to_bytes(2, "big") for number in range(10000)]
    bursts = np.split(transmit(CONFIG, payloads), len(payloads), axis=1)
    rng = np.random.default_rng(3)
    gaps = [(0, 1, rng.integers(300))[number % 3] for number in range(len(bursts))]
    got = receive(CONFIG, np.hstack([np.pad(b, ((0, 0), (g, 0))) for b, g in zip(bursts, gaps)]))
    assert got.payloads == payloads
    assert [m["sequence"] for m in got.metadata] == list(range(10000))


def test_a_noisy_recording_gives_the_same_packets_however_it_is_cut():
    samples = transmit(CONFIG, random_payloads(16, 60), model="multipath", snr_db=8,
                       cfo_spacings=1.7, sfo_ppm=20)
    whole = receive(CONFIG, samples)
    assert 0 < len(whole.payloads) < 16, "the noise must put packets on the edge"
    sizes = np.random.default_rng(1).integers(1, 3000, 50).tolist()
    for chunks in ([1], [7], [4096], sizes):
        got = receive(CONFIG, samples, chunks=chunks)
        assert (got.payloads, got.metadata) == (whole.payloads, whole.metadata)
        assert got.stats == whole.stats


def test_a_tenfold_overload_is_dropped_and_counted():
    encoder = diffmimo.packet_encoder(CONFIG, queue_depth=8)
    graph = wire(encoder, blocks.throttle(1, 2e6), blocks.null_sink(1))
    graph.start()
    message = pdu(bytes(60000))
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    for count in range(1, 5001):
        post(encoder, pmt.deserialize_str(pmt.serialize_str(message)) if count % 2 else message)
        if count % 50 == 0:
            wait_until(lambda: sum(encoder.stats().values()) >= count - 8)
    graph.stop()
    graph.wait()
    stats = encoder.stats()
    assert stats["packets_dropped"] > 10 * stats["packets_sent"] > 0
    assert resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before < 50_000, "kB; 150 MB came"


def test_send_says_when_the_queue_is_full():
    tx = diffmimo.transmitter(CONFIG, queue_depth=2)
    assert [tx.send(b"1"), tx.send(bytearray(b"2")), tx.send(b"3")] == [True, True, False]
    rx = diffmimo.receiver(CONFIG)
    graph = wire(tx, rx)
    graph.start()
    wait_until(lambda: rx.stats()["packets_ok"] == 2)
    assert tx.send(np.arange(9, dtype=np.uint8))
    wait_until(lambda: rx.stats()["payload_bytes"] == 11)
    graph.stop()
    graph.wait()


def test_an_idle_link_uses_no_core_and_stops():
    graph = wire(diffmimo.transmitter(CONFIG), diffmimo.channel_model(CONFIG),
                 diffmimo.receiver(CONFIG))
    graph.start()
    before = time.process_time()
    time.sleep(0.6)
    used = time.process_time() - before
    graph.stop()
    graph.wait()
    assert used < 0.1


def test_all_byte_values_come_back():
    assert loop_back(CONFIG, [bytes(range(256))]).payloads == [bytes(range(256))]


def test_a_last_packet_shorter_than_its_tag_is_sent():
    front = Source(np.arange(25, dtype=np.uint8)[None]), blocks.stream_to_tagged_stream(
        1, 1, 10, "len")
    got = Reception(CONFIG, *front, diffmimo.transmitter(CONFIG, "len"))
    assert [len(payload) for payload in got.payloads] == [10, 10, 5]


def test_a_stage_skips_a_burst_whose_tag_is_wrong():
    good = {"payload_bytes": 1, "fec": "1/2", "sequence": 0}
    tags = [
        (208 * i, "diffmimo_burst", tag)
        for i, tag in enumerate([7, {
            **good, "payload_bytes": 1 << 40
        }, {
            **good, "fec": 2
        }, good])
    ]
    sink = Sink(np.complex64, 2, 52)
    finish(wire(Source(np.zeros((1, 4 * 208), np.uint8), tags), diffmimo.mapper(CONFIG), sink))
    assert sink.tags[0] == [(0, "diffmimo_burst", good)]
    assert sink.array.shape == (2, 1, 52)


def test_finished_flowgraphs_give_their_buffers_back():
    def mappings():
        gc.collect()
        return len(Path("/proc/self/maps").read_text().splitlines())

    loop_back(CONFIG, [b"1"])
    before = mappings()
    for _ in range(20):
        loop_back(CONFIG, [b"1"])
    assert mappings() - before < 100, "one flowgraph has more than 40"


def test_the_link_goes_on_after_locking_and_after_a_restart(capfd):
    payload = random_payloads(1, 65535)[0]
    tx, rx = diffmimo.transmitter(CONFIG), diffmimo.receiver(CONFIG)
    pace = blocks.throttle(8, 1e6)
    pace.set_max_noutput_items(2000)
    graph = gr.top_block()
    graph.connect((tx, 0), pace, (rx, 0))
    graph.connect((tx, 1), (rx, 1))
    graph.start()
    tx.send(payload)
    wait_until(lambda: rx.stats()["frames_detected"])
    for _ in range(8):
        time.sleep(0.03)
        graph.lock()
        graph.unlock()
    for restart in (True, False):
        before = rx.stats()["packets_ok"]
        wait_until(lambda: tx.send(b"again") and rx.stats()["packets_ok"] > before)
        graph.stop()
        graph.wait()
        if restart:
            graph.start()
    assert "instead of requested" not in capfd.readouterr().out


def test_another_block_s_fft_threads_are_not_taken_over():
    """Waking a thread costs far more than one slot's transform."""
    fftw = ctypes.CDLL("libfftw3f_threads.so.3")
    fftw.fftwf_init_threads()
    fftw.fftwf_plan_with_nthreads(2)
    diffmimo.ofdm_modulator(diffmimo.link_config())
    assert fftw.fftwf_planner_nthreads() == 1

# SPDX-License-Identifier: GPL-3.0-or-later
"""ber and plot: sweeps, files, resuming and clusters."""
import contextlib
import csv
import functools
import json
import os
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest
from gnuradio import diffmimo
from gnuradio.diffmimo.lab import workers

from harness import COMMAND, PATIENCE_S, command, command_json, wait_until

QUICK = ["ber", "--snr", "-2:10:6", "--min-errors", 500]
# Long enough to be caught in the middle, on any machine.
LONG = ["ber", "--preset", "4x4", "--detector", "paper", "--snr", "8/14", "--min-errors", 10**9,
        "--max-bits", "3e8"]
WITHOUT_MODULE = "import sys; sys.modules['gnuradio.diffmimo'] = None"


@pytest.fixture(scope="module")
def long_points():
    link = diffmimo.link_config("4x4", detector="paper")
    return diffmimo.simulate(link, snr_db=[8, 14], min_errors=10**9, max_bits=3e8)["points"]


@contextlib.contextmanager
def running(*arguments, **options):
    with subprocess.Popen(list(map(str, arguments)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize("channel", [[], ["--channel", "multipath", "--doppler", 0.01],
                                     ["--measure", "packets", "--packet-bytes", 20,
                                      "--max-bits", "2e5"]])
def test_one_seed_gives_the_same_counts_on_any_number_of_workers(channel):
    first, *others = (command_json(*QUICK, "--max-bits", "1e6", *channel, *more)["points"]
                      for more in (["--workers", 1], ["--workers", 2], ["--workers", 7],
                                   ["--seed", 2]))
    assert first == others[0] == others[1] != others[2]


def test_a_point_stops_on_errors_or_bits_and_no_errors_give_a_bound():
    low, high = command_json("ber", "--snr", "5,70", "--min-errors", 2000, "--max-bits",
                             "2e6")["points"]
    assert low["bit_errors"] >= 2000 and low["bits"] < 2e6
    assert (high["bit_errors"], high["ber"], high["ci_low"]) == (0, 0, 0)
    assert 2e6 <= high["bits"] < 2.02e6 and 3 / high["bits"] < high["ci_high"] < 1e-3
    assert b"< " in command("ber", "--snr", 70, "--max-bits", 1000).stdout


def test_a_floor_ends_each_curve_with_its_first_point_below():
    """DBPSK has 1 / (2 (1 + SNR)): 1.5e-2 at 15 dB, and 5e-3 at 20 dB."""
    arguments = ["ber", "--preset", "1x1", "--code", "dpsk:L=2", "--detector", "paper",
                 "--alpha", 0, "--snr", "5:30:5", "--sweep", "seed=1/2", "--max-bits", "1e6"]
    cut = command_json(*arguments, "--floor", 0.01)
    assert cut["finished"] and cut["points"] == [
        row for row in command_json(*arguments)["points"] if row["snr_db"] <= 20]


@pytest.mark.parametrize("model, measures, unit", [
    ("rayleigh", [], "cycles in a slot"), ("rayleigh", ["packets"], "carrier spacings"),
    ("multipath", [], "carrier spacings")])
def test_the_offset_axis_has_the_unit_of_the_channel(model, measures, unit):
    result = diffmimo.simulate(diffmimo.link_config(), model, 5, sweep=("cfo_spacings", [0, 0.1]),
                               measures=measures, max_bits=1)
    assert unit in diffmimo.plot(result).axes[0].get_xlabel()


@pytest.mark.parametrize("sweep, name, values, channel", [
    ("doppler=0:0.04:0.02", "doppler", [0, 0.02, 0.04], "rayleigh"),
    ("cfo=0/0.2", "cfo_spacings", [0, 0.2], "rayleigh"),
    ("alpha=0.8/adaptive/0", "alpha", [0.8, "adaptive", 0], "rayleigh"),
    ("antennas=4/2/1", "antennas", [4, 2, 1], "rayleigh"),
    ("code.u=1/7;1/1", "code.u", ["1/7", "1/1"], "rayleigh"),
    ("speed=0/5000", "speed", [0, 5000], "mmwave:paths=3"),
])
def test_sweeps_reach_their_setting(sweep, name, values, channel):
    points = command_json("ber", "--snr", 14, "--detector", "paper", "--sweep", sweep, "--channel",
                          channel, "--out", "plot.png")["points"]
    assert [row[name] for row in points] == values
    assert [row["ber"] for row in points] == sorted({row["ber"] for row in points})


def test_results_are_saved_and_users_text_stays_text(folder):
    label = '=_a, "b" $\\x$ <é>'
    outputs = [word for kind in ("json", "csv", "png", "pdf") for word in ("--out", f"r.{kind}")]
    printed = command_json(*QUICK, "--label", label, *outputs)
    assert json.loads((folder / "r.json").read_text()) == printed
    assert (printed["version"], printed["label"]) == (1, label)
    rows = list(csv.DictReader((folder / "r.csv").open()))
    assert [(row["label"], float(row["ber"])) for row in rows] == [
        ("'" + label, row["ber"]) for row in printed["points"]]
    assert (folder / "r.png").read_bytes()[1:4] == b"PNG"
    assert (folder / "r.pdf").read_bytes()[:4] == b"%PDF"

    (folder / "wide.json").write_text(json.dumps({**printed, "label": "_other"}), "utf-16")
    assert command("plot", "r.json", "wide.json", "--out", "both.svg").returncode == 0
    assert ElementTree.parse(folder / "both.svg").getroot().tag.endswith("svg")
    axes, = diffmimo.plot([printed, {**printed, "label": "_other"}]).axes
    assert len(axes.get_legend().get_texts()) == 2
    assert list(axes.lines[0].get_ydata()) == [row["ber"] for row in printed["points"]]


@pytest.mark.parametrize("arguments, message", [
    (["ber", "--snr", "10:0:1"], "FROM:TO:STEP"),
    (["ber", "--snr", "0:1e9:1"], "10,000 points"),
    (["ber", "--snr", "inf"], "finite"),
    (["ber", "--out", "r.txt"], "must end in .json"),
    (["ber", "--out", "no/r.json"], "cannot write"),
    (["ber", "--y", "per", "--out", "r.png"], "needs --measure packets"),
    (["ber", "--workers", 0], "workers must be"),
    (["ber", "--max-bits", 0], "max_bits"),
    (["ber", "--target", 2], "target"),
    (["ber", "--floor", 0], "floor"),
    (["ber", "--sweep", "colour=1/2"], "colour"),
    (["ber", "--code", "sm"], "use detector coherent"),
    (["ber", "--sfo-ppm", 5], "measure packets"),
    (["ber", "--adc-bits", 5], "without OFDM"),
    (["ber", "--channel", "awgn", "--doppler", 0.1], "fades at random"),
    (["ber", "--channel", "mmwave", "--doppler", 0.1], "speed"),
    (["link", "--detector", "coherent", "--in", "bad.json", "--out", "b"], "only in the simulator"),
    (["link", "-M", 512, "--in", "bad.json", "--out", "b"], "limited to 256"),
    (["plot", "bad.json", "--out", "r.png"], "not a JSON result"),
    (["plot", "new.json", "--out", "r.png"], "newer release"),
])
def test_bad_requests_are_refused_before_any_work(arguments, message, folder):
    (folder / "bad.json").write_text('{"version": 1}')
    (folder / "new.json").write_text('{"version": 2}')
    done = command(*arguments)
    assert (done.returncode, done.stdout) == (2, b"")
    assert message in done.stderr.decode()


def test_a_killed_run_resumes_to_the_same_counts(folder, long_points):
    with running(*COMMAND, *LONG, "--workers", 1):
        wait_until(lambda: list(folder.glob("cache/diffmimo/*.json")))
    done = command(*LONG, "--json")
    assert b"resuming" in done.stderr
    assert json.loads(done.stdout)["points"] == long_points
    assert not list(folder.glob("cache/diffmimo/*.json"))


def test_an_interrupted_run_saves_what_it_has(folder):
    with running(*COMMAND, *LONG, "--max-bits", "1e15", "--out", "r.json",
                 stdout=subprocess.PIPE) as process:
        wait_until(lambda: list(folder.glob("cache/diffmimo/*.json")))
        process.terminate()
        assert process.wait(PATIENCE_S) == 1 and b"unfinished" in process.stdout.read()
    result = json.loads((folder / "r.json").read_text())
    assert not result["finished"] and result["points"][0]["bits"] > 0


@pytest.fixture
def cluster(folder):
    """A client of a scheduler that cannot import this module, and what starts a worker."""
    distributed = pytest.importorskip("distributed")
    local = ["--host", "127.0.0.1", "--scheduler-file", "cluster.json", "--no-dashboard",
             "--dashboard-address", "127.0.0.1:0"]
    with contextlib.ExitStack() as stack:
        def start(role, *options, before="pass"):
            program = f"{before}; from distributed.cli.dask_{role} import main; main()"
            return stack.enter_context(running(sys.executable, "-c", program, *local, *options,
                                               stderr=subprocess.DEVNULL))

        start("scheduler", "--port", 0, before=WITHOUT_MODULE)
        yield (stack.enter_context(distributed.Client(scheduler_file="cluster.json",
                                                      timeout=PATIENCE_S)),
               functools.partial(start, "worker", "--nthreads", 1, "--no-nanny",
                                 "--local-directory", folder))


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(cluster, long_points):
    client, start_worker = cluster
    first, _ = start_worker(), start_worker()
    client.wait_for_workers(2, timeout=PATIENCE_S)
    with running(*COMMAND, *LONG, "--json", "--scheduler", client.scheduler.address,
                 stdout=subprocess.PIPE) as run:
        wait_until(lambda: all(client.processing().values()))
        first.kill()
        assert run.poll() is None
        assert json.loads(run.communicate(timeout=PATIENCE_S)[0])["points"] == long_points


@pytest.mark.parametrize("role, message", [("worker", "has no workers"),
                                           ("scheduler", "no longer answers|a worker failed")])
@pytest.mark.filterwarnings("ignore:the cluster has no worker")
def test_a_run_ends_when_the_last_worker_or_the_scheduler_dies(role, message, cluster, monkeypatch):
    client, start_worker = cluster
    pids = {"worker": start_worker().pid, "scheduler": client.run_on_scheduler(os.getpid)}
    deadline = time.monotonic() + PATIENCE_S
    client.wait_for_workers(1, timeout=PATIENCE_S)
    monkeypatch.setattr(workers, "WORKER_SECONDS", 0.2, raising=False)
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 3)

    def kill(*_):
        os.kill(pids[role], signal.SIGKILL)
        assert time.monotonic() < deadline

    with pytest.raises(OSError, match=message):
        diffmimo.simulate(diffmimo.link_config(), snr_db=99, max_bits=1e15, progress=kill,
                          scheduler=client.scheduler.address)


@pytest.mark.parametrize("before, message", [
    ("from gnuradio import diffmimo; diffmimo.__version__ = '0.0.9'", "has diffmimo 0.0.9, and"),
    (WITHOUT_MODULE, "cannot import gnuradio.diffmimo")], ids=["other version", "none"])
def test_a_worker_without_our_version_is_named(before, message, cluster):
    client, start_worker = cluster
    start_worker(before=before)
    client.wait_for_workers(1, timeout=PATIENCE_S)
    done = command(*QUICK, "--scheduler", client.scheduler.address)
    assert done.returncode == 1 and f"{[*client.nthreads()][0]} {message}" in done.stderr.decode()


def test_every_worker_of_a_large_cluster_is_kept_busy():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=7, threads_per_worker=3, processes=False,
                                  protocol="tcp", host="127.0.0.1",
                                  dashboard_address="127.0.0.1:0") as cluster, \
            contextlib.closing(workers.open_pool(None, cluster.scheduler_address)) as pool:
        assert pool.capacity() == 2 * 7 * 3


def test_a_thousand_antennas_fit_in_memory():
    arguments = ["ber", "-M", 1024, "-N", 4, "-W", 1100, "--code", "adsm:L=4", "--snr", 25,
                 "--carriers", 16, "--json", "--min-errors", 10**9]
    peaks = []
    for bits in (40_000, 400_000):
        with running(*COMMAND, *arguments, "--max-bits", bits, stdout=subprocess.PIPE) as process:
            assert json.load(process.stdout)["points"][0]["ber"] < 0.01
            peaks.append(os.wait4(process.pid, 0)[2].ru_maxrss)
    assert peaks[1] < 1_000_000 and peaks[1] < 1.2 * peaks[0]

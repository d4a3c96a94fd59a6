# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples and the GRC definitions, as a new user meets them."""
import functools
import itertools
import json
import re
import signal
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import diffmimo

import offline
from harness import PATIENCE_S, ROOT, carry_uplink, loop_back
from manual import TUTORIALS, assert_shows, shown_after

EXAMPLES = ROOT / "examples"
HERE = Path(__file__).parent
PYTHON = (sys.executable, "-u")
HELLO = "68 65 6c 6c 6f"
run_here = functools.partial(offline.run, isolate=False)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """An empty home folder, into which every flowgraph has been compiled."""
    folder = tmp_path_factory.mktemp("home")
    run_here("grcc", "-o", folder, *sorted(EXAMPLES.glob("*.grc")), timeout=5 * PATIENCE_S,
             env={**offline.ENVIRONMENT, "HOME": str(folder)})
    return folder


def prints(text, *words):
    with offline.start(*PYTHON, *words) as process:
        found = any(text in line for line in process.stdout)
        process.terminate()
    return found


def test_every_flowgraph_compiles_to_a_name_that_no_script_has(home):
    """GRC writes its output beside the flowgraph, over whatever is there."""
    names = {f"{path.stem}_grc.py" for path in EXAMPLES.glob("*.grc")}
    assert {path.name for path in home.glob("*.py")} == names and "live_grc.py" in names


@pytest.mark.parametrize("script, pattern", [
    (["loopback.py"], r"no: .*\npilots: .*\nneeded: "),
    (["two_way.py"], "200 packets, up to packet 199"),
    (["stages.py"], "(no pilots!){3}"),
    (["blind.py"], r"paper: \d of 20 .*\nblind: 20 of 20 .*\nmsd2: 20 of 20"),
    (["many_antennas.py"], "100 of 100 packets"),
    (["live.py"], r"(?s)25 dB, Doppler 0, alpha adaptive: 50 of 50.*Doppler 0.003, alpha adaptive"),
    (["usrp_loopback.py", "type=virtual", "2.45e9"], "20 of 20 packets"),
    (["usrp_loopback.py", "type=virtual,product=b210", "2.45e9", "50"], "20 of 20 packets"),
])
def test_a_python_example_gets_its_packets(script, pattern):
    done = offline.run(*PYTHON, EXAMPLES / script[0], *script[1:], isolate="usrp" in script[0])
    assert re.search(pattern, done.stdout)


def test_the_flowgraph_of_single_blocks_carries_text(home):
    assert run_here(*PYTHON, home / "stages_grc.py").stdout == "no pilots!" * 3


@pytest.mark.parametrize("name, lines", [
    ("blind", ["any offset"] * 3),
    ("uplink", [f"from user {user}" for user in range(4) for _ in range(user + 1)]),
])
def test_a_flowgraph_prints_what_was_sent(name, lines, home):
    assert sorted(run_here(*PYTHON, home / f"{name}_grc.py").stdout.splitlines()) == lines


@pytest.mark.parametrize("name", ["link", "many_antennas", "two_way", "usrp_loopback"])
def test_a_flowgraph_carries_pdus(name, home):
    assert prints(HELLO, home / f"{name}_grc.py")


def test_the_tutorial_s_flowgraph_prints_what_the_page_shows(home):
    with offline.start(*PYTHON, home / "first_grc.py") as process:
        lines = list(itertools.takewhile(lambda line: "*" * 20 not in line, process.stdout))
        process.terminate()
    assert_shows("".join(lines), shown_after(TUTORIALS, "press F6"))


@pytest.mark.parametrize("kind", ["grc", "python"])
@pytest.mark.parametrize("product, tx_gain", [("generic", 0), ("b210", 50)])
def test_the_usrp_transmitter_reaches_the_receiver(kind, product, tx_gain, home, tmp_path):
    def words(end, device, gain):
        device = f"type=virtual,product={product},{device}={tmp_path / 'air'}"
        if kind == "grc":
            return home / f"usrp_{end}_grc.py", "--address", device, f"--{end}-gain", gain
        return EXAMPLES / f"usrp_{end}.py", device, "2.45e9", gain

    with offline.start(*PYTHON, *words("tx", "send_to", tx_gain)) as sender:
        heard = prints(HELLO, *words("rx", "listen_to", 30))
        sender.send_signal(signal.SIGTERM)
    assert heard


def test_the_soapy_flowgraph_carries_pdus(home):
    assert prints(HELLO, home / "soapy_loopback_grc.py", "--driver", "full_buffers",
                  "--address", offline.soapy_radio().partition(",")[2])


def test_a_usrp_flowgraph_tells_what_a_b210_cannot_do(home):
    words = (home / "usrp_loopback_grc.py", "--address", "type=virtual,product=b210")
    assert prints(HELLO, *words, "--tx-gain", 50)
    for options, message in (((), "too low to be heard"), (("--samp-rate", "40M"), "30.72 MHz")):
        with offline.start(*PYTHON, *words, *options) as process:
            found = any(message in line for line in process.stderr)
            process.terminate()
        assert found, message


UDP_PEER = """
import socket, subprocess, sys
with socket.socket(type=socket.SOCK_DGRAM) as peer, subprocess.Popen(sys.argv[1:]) as link:
    peer.bind(("127.0.0.1", 52002))
    peer.settimeout(0.2)
    for _ in range(200):
        peer.sendto(bytes(range(256)) * 4, ("127.0.0.1", 52001))
        try:
            print(peer.recv(2000) == bytes(range(256)) * 4)
            break
        except TimeoutError:
            pass
    link.kill()
"""


@pytest.mark.parametrize("kind", ["grc", "python"])
def test_a_datagram_goes_in_and_comes_out(kind, home):
    script = home / "udp_grc.py" if kind == "grc" else EXAMPLES / "udp.py"
    assert offline.run(*PYTHON, "-c", UDP_PEER, *PYTHON, script).stdout == "True\n"


@pytest.mark.parametrize("name", ["live", "live_stages"])
def test_the_live_link_runs_and_follows_its_controls(name, home):
    # conda-forge has no X server.
    screen, platform = ([], "offscreen") if offline.CONDA else (["xvfb-run", "-a"], "xcb")
    done = run_here(*screen, *PYTHON, HERE / "drive_gui.py", home / f"{name}_grc.py",
                    env={**offline.ENVIRONMENT, "HOME": str(home), "QT_QPA_PLATFORM": platform})
    first, *changed = json.loads(done.stdout.splitlines()[-1])
    assert first["packets_ok"] >= 45 and first["mean_cfo_spacings"] == pytest.approx(1.7, abs=0.01)
    assert first["mean_snr_db"] == pytest.approx(22, abs=1.5) and first["mean_alpha"] > 0.5

    counts = [stats["packets_ok"] + stats["packets_failed"] for stats in changed]
    for key, value, margin in (("snr_db", 5, 2), ("cfo_spacings", -3, 0.02), ("alpha", 0, 1e-4)):
        before, after = (stats[f"mean_{key}"] * count for stats, count in zip(changed, counts))
        assert (after - before) / (counts[1] - counts[0]) == pytest.approx(value, abs=margin)


def test_variables_of_any_name_may_feed_a_link_or_follow_it(home):
    graph = yaml.safe_load((EXAMPLES / "link.grc").read_text())
    link = graph["blocks"][0]
    link["parameters"].update(code="duc:L=16,u=1/3/5/7", detector="paper", basis="shape",
                              frame_slots="2 * width")
    settings = diffmimo.link_config().settings()
    variables = {"width": "20", "shape": "'sparse'", **{name: f"link.{name}" for name in settings},
                 **dict.fromkeys(("link_config", "preset", "L", "u", "duc"), "link.users")}
    graph["blocks"] += [{**link, "name": name, "id": "variable", "parameters": {"value": value}}
                        for name, value in variables.items()]
    Path("named.grc").write_text(yaml.safe_dump(graph))
    run_here("grcc", "-o", ".", "named.grc", env={**offline.ENVIRONMENT, "HOME": str(home)})
    shown = run_here(*PYTHON, "-c", "import json, link_grc; graph = link_grc.link_grc(); print("
                     f"json.dumps({{name: getattr(graph, name) for name in {[*settings]}}}))")
    assert json.loads(shown.stdout) == diffmimo.link_config(
        "4x4", rx_antennas=3, code="duc:L=16,u=1/3/5/7", detector="paper", basis="sparse",
        frame_slots=40).settings()


@pytest.fixture(scope="module")
def grc(home):
    done = run_here(*PYTHON, HERE / "grc_session.py",
                    env={**offline.ENVIRONMENT, "HOME": str(home)})
    return json.loads(done.stdout.splitlines()[-1])


def test_grc_has_every_block_and_preset(grc):
    blocks = [name for name in diffmimo.__all__
              if hasattr(getattr(diffmimo, name), "message_ports_in")]
    assert sorted(grc["documentation"]) == sorted(f"diffmimo_{name}" for name in [*blocks, "link"])
    assert all(len(text) > 50 for text in grc["documentation"].values())
    assert grc["lists"]["preset"] == diffmimo.preset_names()


@pytest.mark.parametrize("key, left_out", [("code", {"sm", "gsm", "blast"}), ("basis", set()),
                                           ("alpha", set())])
def test_grc_offers_every_family_that_can_go_on_the_air(key, left_out, grc):
    with pytest.raises(ValueError) as refusal:
        diffmimo.link_config(**{key: "unheard-of"})
    known = set(str(refusal.value).partition("choose from ")[2].split(", "))
    offered = [text for text in grc["lists"][key] if text not in ("", "auto")]
    assert {text.partition(":")[0] for text in offered} == known - left_out
    for text in offered:
        if "users=" in text:
            link = diffmimo.link_config(code=text, rx_antennas=16)
            assert carry_uplink(link, [[b"offered"]] * 4).payloads == [[b"offered"]] * 4, text
        elif not text.startswith("file:"):
            slots = 2 if text.startswith(("mduc", "dduc")) else 1
            link = diffmimo.link_config(**{key: text}, slots=slots)
            assert loop_back(link, [b"offered"], snr_db=60).payloads == [b"offered"], text


def test_fresh_blocks_find_a_fresh_link_and_their_ports_follow_it(grc):
    def faults(seen):
        return sorted(error.split()[2] for error in seen["errors"] if "not connected" not in error)

    assert faults(grc["fresh"]) == ["diffmimo_uplink_receiver_0", "diffmimo_uplink_transmitter_0"]
    assert not faults(grc["3 users"])
    assert grc["3 users"]["ports"]["diffmimo_channel_model_0"] == [6, 2]
    assert grc["3 users"]["ports"]["diffmimo_uplink_receiver_0"] == [2, 3]
    assert grc["fresh"]["ports"]["diffmimo_channel_model_0"] == [2, 2]
    assert grc["8x8"]["ports"]["diffmimo_channel_model_0"] == [8, 8]


def test_a_mistake_in_the_link_is_shown_and_deletes_no_wire(grc):
    causes = ("slots (3) must divide", "preset '4by4' is unknown", "rx_antennas must be", "duc: ",
              "simulator", "simulator")
    for seen, cause in zip(grc["mistakes"], causes, strict=True):
        error, = seen["errors"]
        assert cause in error and seen["ports"] == grc["opened"]["ports"]
    assert grc["mended"] == grc["opened"] and not grc["opened"]["errors"]
    assert grc["free text"] == [[]] * 4

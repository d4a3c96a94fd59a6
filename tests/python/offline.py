# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs programs in a network of their own, where UHD's discovery can reach nothing."""
import functools
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio.diffmimo import _paths

from harness import COMMAND, PATIENCE_S, ROOT

BUILD = Path(COMMAND[1]).parent
# release.py also runs on release 0.1.0, which does not say.
NO_VIRTUAL_USRP = getattr(_paths, "NO_VIRTUAL_USRP", "")
CONDA = os.environ.get("CONDA_PREFIX")
ENVIRONMENT = {**os.environ, "GRC_BLOCKS_PATH": str(ROOT / "grc"),
               "UHD_MODULE_PATH": str(BUILD / "uhd-modules"),
               "SOAPY_SDR_PLUGIN_PATH": str(BUILD / "soapy-modules"),
               "PYTHONPATH": os.pathsep.join(map(str, (BUILD / "python", Path(__file__).parent)))}
# "ip link set lo up", for systems without that program: SIOCSIFFLAGS, with IFF_UP.
LOOPBACK_UP = ("import fcntl, socket, struct; "
               'fcntl.ioctl(socket.socket(), 0x8914, struct.pack("16sH22x", b"lo", 1))')


@functools.cache
def can_isolate():
    return shutil.which("unshare") and subprocess.run(["unshare", "-rn", "true"]).returncode == 0


def offline(*words):
    """The command, with only a loopback interface."""
    if not can_isolate():
        pytest.skip("this system does not allow a network namespace (unshare -rn)")
    if NO_VIRTUAL_USRP:
        pytest.skip(f"the virtual USRP is not built: {NO_VIRTUAL_USRP}")
    script = f'"$0" -ISc \'{LOOPBACK_UP}\' && exec "$@"'
    return ["unshare", "-rn", "sh", "-c", script, sys.executable, *map(str, words)]


def need_tun():
    if subprocess.run(offline("sh", "-c", "exec 3<>/dev/net/tun")).returncode:
        pytest.skip("/dev/net/tun cannot be opened here")


def run(*words, status=0, isolate=True, **options):
    """Without `isolate` it never skips, but is only for what opens no device and no socket."""
    done = subprocess.run(offline(*words) if isolate else list(map(str, words)), text=True,
                          capture_output=True,
                          **{"env": ENVIRONMENT, "timeout": PATIENCE_S, **options})
    assert status is None or done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def start(*words):
    return subprocess.Popen(offline("timeout", PATIENCE_S, *words), env=ENVIRONMENT, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def radio_command(name, device, *options):
    return [*COMMAND, name, "--usrp", f"type=virtual,{device}".rstrip(","), "--freq", "2.45e9",
            "--json", *options]


def on_radio(name, device, *options, status=0):
    """The command's JSON, with its exit status and standard error added."""
    done = run(*radio_command(name, device, *options), status=status)
    return {**json.loads(done.stdout), "status": done.returncode, "stderr": done.stderr}


def soapy_radio(air="air"):
    """The arguments of the radio in tests/soapy."""
    if not any((BUILD / "soapy-modules").glob("*.so")):
        pytest.skip("the tests' SoapySDR module is not built; ./run test builds it")
    return f"driver=full_buffers,air={air}"


def scene(name):
    """What a scene of usrp_scenes.py saw."""
    done = run(sys.executable, Path(__file__).with_name("usrp_scenes.py"), name)
    return json.loads(done.stdout.splitlines()[-1])

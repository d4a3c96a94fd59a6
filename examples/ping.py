# SPDX-License-Identifier: GPL-3.0-or-later
"""Pings between two network namespaces of its own, through two software USRPs.

Its arguments go to ping. It needs no root where the kernel allows user namespaces.
"""
import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Iterator

ADDRESSES = (("10.9.0.1/24", "fd09::1/64"), ("10.9.0.2/24", "fd09::2/64"))
FREQUENCIES = ("2.41G", "2.45G")
PATIENCE_S = 120
TUN = (sys.executable, "-c",
       "from gnuradio.diffmimo.cli.main import main; raise SystemExit(main())", "tun")


class End:
    """`diffmimo tun` in a new namespace. `inside` starts a command that is to run there."""

    def __init__(self, folder: str, side: int, device: str, seconds: float) -> None:
        self._log = Path(folder, f"log{side}")
        ipv6 = Path("/proc/sys/net/ipv6").exists()
        self.options = ["--usrp", f"type=virtual,peer={folder}/air,{device}", "--rate", "2M",
                        "--tx-freq", FREQUENCIES[side], "--rx-freq", FREQUENCIES[1 - side],
                        *(f"--address={cidr}" for cidr in ADDRESSES[side][:1 + ipv6])]
        is_root = os.geteuid() == 0
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                ["unshare", "-n" if is_root else "-rn", *TUN, *self.options,
                 f"--seconds={seconds}"], stdout=log, stderr=log)
        self.inside = ["nsenter", "-t", str(self.process.pid), "-n",
                       *([] if is_root else ["-U", "--preserve-credentials"])]

    def said(self) -> str:
        return self._log.read_text()

    def wait_for(self, text: str) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while text not in self.said():
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise OSError(f"the link did not come up:\n{self.said()}")
            time.sleep(0.05)

    def close(self) -> None:
        self.process.terminate()
        self.process.wait()


@contextlib.contextmanager
def two_ends(device: str = "channel=multipath,snr=25", seconds: float = 600) -> Iterator[list[End]]:
    with tempfile.TemporaryDirectory() as folder, contextlib.ExitStack() as stack:
        ends = [stack.enter_context(contextlib.closing(End(folder, side, device, seconds)))
                for side in range(2)]
        for end in ends:
            end.wait_for("connected")
        yield ends


def main() -> int:
    if missing := [name for name in ("ping", "unshare", "nsenter") if not shutil.which(name)]:
        raise OSError(f"this needs {' and '.join(missing)}, from iputils-ping and util-linux")
    with two_ends() as (near, far):
        for end in (near, far):
            print("unshare -rn diffmimo tun", *end.options, flush=True)
        status = subprocess.call([*near.inside, "ping", "-c", "10", "-i", "0.2", "-W", "10",
                                  *sys.argv[1:], "10.9.0.2"])
        near.close()
        print(f"\n{near.said()}", end="")
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, KeyboardInterrupt) as failure:
        sys.exit(f"ping demo: {str(failure) or 'interrupted'}")

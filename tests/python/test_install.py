# SPDX-License-Identifier: GPL-3.0-or-later
"""An installation outside the checkout, and its removal."""
import json
import shlex
import shutil
import subprocess
import sys

import pytest

import offline
from harness import PATIENCE_S, ROOT


def cmake(*words):
    done = subprocess.run(["cmake", *words], capture_output=True, text=True, timeout=5 * PATIENCE_S)
    assert done.returncode == 0, done.stdout + done.stderr


def install(prefix):
    """As one component, so that the build's record of a real installation is kept."""
    cmake("--install", offline.BUILD, "--prefix", prefix, "--component", "Unspecified")
    return prefix


def in_clean_shell(script, home, status=0):
    path = f"{offline.CONDA}/bin:/usr/bin:/bin" if offline.CONDA else "/usr/bin:/bin"
    # In a new home, GNU Radio 3.10.12 logs that it has no preferences yet.
    env = {"PATH": path, "HOME": str(home), "GR_CONF_LOG_LOG_FILE": "stderr"}
    return offline.run("sh", "-c", script, status=status, isolate=False, cwd=home, env=env).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    return install(tmp_path_factory.mktemp("installed") / "é prefix")


def test_doctor_s_advice_mends_a_fresh_installation(prefix, tmp_path):
    doctor = f"'{prefix}/bin/diffmimo' doctor --json"
    checks = json.loads(in_clean_shell(doctor, tmp_path, 1))["checks"]
    exports = [check["advice"] for check in checks if check["advice"].startswith("export ")]
    with_uhd = any(offline.BUILD.glob("uhd-modules/*"))
    assert [line[7:line.index("=")] for line in exports] == [
        "PYTHONPATH", "GRC_BLOCKS_PATH", *["UHD_MODULE_PATH"] * with_uhd]
    mended = json.loads(in_clean_shell("; ".join([*exports, doctor]), tmp_path))["checks"]
    assert [check["status"] for check in mended[1:3]] == ["ok"] * 2
    assert not with_uhd or [check["status"] for check in mended[4:6]] == ["ok"] * 2

    # Nothing else of GNU Radio has been imported yet.
    first_import = "from gnuradio.diffmimo import *; print(receiver(link_config()).name())"
    assert in_clean_shell(f"{exports[0]}; {sys.executable} -c '{first_import}'",
                          tmp_path) == "diffmimo_receiver\n"
    flowgraph = f"grcc -o . '{prefix}/share/gnuradio/examples/diffmimo/stages.grc' >&2"
    assert in_clean_shell("; ".join([*exports, flowgraph, f"{sys.executable} stages_grc.py"]),
                          tmp_path) == "no pilots!" * 3


def test_the_cpp_example_builds_against_the_installed_module(prefix, tmp_path):
    cmake("-S", prefix / "share/gnuradio/examples/diffmimo/cpp", "-B", tmp_path, "-G", "Ninja",
          f"-DCMAKE_PREFIX_PATH={prefix}")
    cmake("--build", tmp_path)
    assert in_clean_shell("./loopback", tmp_path) == "no pilots needed (2 packets)\n"
    assert in_clean_shell("./plain", tmp_path) == "hello\n"


def test_a_file_crosses_the_installed_link_and_uninstall_leaves_what_was_there(tmp_path):
    prefix = tmp_path / "é prefix"
    (prefix / "bin").mkdir(parents=True)
    (prefix / "share/gnuradio").mkdir(parents=True)
    (prefix / "share/gnuradio/theirs").touch()
    before = set(prefix.rglob("*"))
    install(install(prefix))
    in_clean_shell(f"'{prefix}/bin/diffmimo' link --in '{ROOT}/LICENSE' --out copy", tmp_path)
    assert (tmp_path / "copy").read_bytes() == (ROOT / "LICENSE").read_bytes()
    assert any(prefix.rglob("*.pyc"))
    for name in ("man/man1/diffmimo.1", "bash-completion/completions/diffmimo",
                 "doc/gr-diffmimo/docs/tutorials.md", "doc/gr-diffmimo/docs/images/ladder.png"):
        assert (prefix / "share" / name).exists(), name
    cmake(f"-DMANIFEST={offline.BUILD}/install_manifest_Unspecified.txt",
          "-P", ROOT / "cmake/uninstall.cmake")
    assert set(prefix.rglob("*")) == before


@pytest.mark.alone
@pytest.mark.skipif(bool(offline.CONDA) or not shutil.which("dpkg-shlibdeps"),
                    reason="it needs a build with Debian's packages, and dpkg-dev")
def test_the_debian_package_names_what_it_needs_and_its_files_work(tmp_path):
    made = offline.run(ROOT / "run", "package", isolate=False, timeout=5 * PATIENCE_S,
                       env={**offline.ENVIRONMENT, "DIFFMIMO_BUILD": str(offline.BUILD)})
    package = shlex.quote(made.stdout.strip())
    needs = in_clean_shell(f"dpkg-deb --field {package} Depends", tmp_path)
    assert all(name in needs for name in ("gnuradio (", "libhwy", "libfftw3", "python3-yaml"))
    in_clean_shell(f"dpkg-deb --extract {package} . && "
                   f"usr/bin/diffmimo link --in '{ROOT}/LICENSE' --out copy", tmp_path)
    assert (tmp_path / "copy").read_bytes() == (ROOT / "LICENSE").read_bytes()
    assert (tmp_path / "usr/lib/python3/dist-packages/gnuradio/diffmimo/__init__.py").exists()

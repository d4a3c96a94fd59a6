# SPDX-License-Identifier: GPL-3.0-or-later
"""./run and CMake on systems other than this one, which stand-ins imitate. tests/system tries the
real ones."""
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gnuradio import diffmimo

import offline
from harness import PATIENCE_S, ROOT


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(0o755)


def basic_tools(folder, failing):
    """A PATH with no more than the shell's basic tools, and some that only fail."""
    folder.mkdir()
    for name in ("dirname", "readlink", "mkdir", "flock", "cksum", "cut", "awk", "nproc", "sed",
                 "rm"):
        (folder / name).symlink_to(shutil.which(name))
    for name in failing:
        write(folder / name, f"#!/bin/sh\n: >'{folder}/{name}.called'; exit 1\n")
    return folder


@pytest.mark.parametrize("failing, advice", [
    ([], "no apt here, so install a C++17 compiler"),
    (["dpkg-query", "apt-get"], "packages are missing; as root, run: apt-get update && apt-get"),
    (["dpkg-query", "apt-get", "sudo"], "that failed; as root, run: apt-get update && apt-get"),
])
def test_run_says_what_to_install_where_it_cannot(failing, advice, tmp_path):
    done = offline.run(ROOT / "run", "demo", status=1, isolate=False, env={
        "PATH": str(basic_tools(tmp_path / "bin", failing)), "EUID": "1000",
        "DIFFMIMO_BUILD": str(tmp_path / "build")})
    assert advice in done.stderr and "libhwy-dev" in done.stderr.splitlines()[-1]
    assert "sudo" in failing or "environment.yml" in done.stderr


@pytest.fixture
def run_in_conda(tmp_path):
    """Runs a copy of ./run with a conda environment active, on a system that has apt."""
    shutil.copy(ROOT / "run", tmp_path)
    system = basic_tools(tmp_path / "bin", ["dpkg-query", "apt-get", "sudo"])

    def run(prefix, status=0):
        done = offline.run(tmp_path / "run", "info", status=status, isolate=False,
                           env={"PATH": f"{prefix}/bin:{system}", "CONDA_PREFIX": str(prefix)})
        assert not list(system.glob("*.called"))
        return done
    return run


def conda_environment(prefix):
    """Its CMake prints to cmake.log, and 'builds' a diffmimo that prints where it is."""
    for name in ("ninja", "pkg-config", "c++", "gnuradio-config-info"):
        write(prefix / "bin" / name, "#!/bin/sh\n")
    write(prefix / "diffmimo", '#!/bin/sh\necho "$0"\n')
    write(prefix / "bin/cmake", f"#!/bin/sh\necho \"$*\" >>'{prefix}/cmake.log'\n"
          f": >\"$4/build.ninja\"; {shutil.which('cp')} '{prefix}/diffmimo' \"$4\"\n")
    write(prefix / "conda-meta/uhd-4.9.0-0.json", "{}")
    return prefix


def test_each_conda_environment_has_its_own_build_and_no_apt(run_in_conda, tmp_path):
    first, second = (conda_environment(tmp_path / owner / "radio") for owner in "ab")
    commands = [run_in_conda(prefix).stdout for prefix in (first, second, first)]
    assert commands[0] == commands[2] != commands[1] and not (tmp_path / "build").exists()
    configured, = (first / "cmake.log").read_text().splitlines()
    assert f"-DCMAKE_PREFIX_PATH={first} -DCMAKE_IGNORE_PREFIX_PATH=/;/usr;" in configured


def test_an_upgraded_library_starts_the_build_again(run_in_conda, tmp_path):
    prefix = conda_environment(tmp_path / "radio")
    cache = Path(run_in_conda(prefix).stdout).parent / "CMakeCache.txt"
    cache.touch()
    write(prefix / "conda-meta/tqdm-5.0-0.json", "{}")
    assert "built again" not in run_in_conda(prefix).stderr and cache.exists()
    (prefix / "conda-meta/uhd-4.9.0-0.json").rename(prefix / "conda-meta/uhd-4.10.0-0.json")
    assert "built again" in run_in_conda(prefix).stderr and not cache.exists()


def test_a_conda_environment_without_gnu_radio_is_named(run_in_conda, tmp_path):
    prefix = conda_environment(tmp_path / "base")
    (prefix / "bin/gnuradio-config-info").unlink()
    advice = run_in_conda(prefix, status=1).stderr
    assert f"{prefix}, has no gnuradio-config-info" in advice
    assert "conda deactivate" in advice and "environment.yml" in advice


def found(name):
    """What this build's CMake found."""
    cache = (offline.BUILD / "CMakeCache.txt").read_text()
    return re.search(rf"^{name}:\w+=(.*)", cache, re.M)[1]


def imitate_later_libraries(folder):
    """Eigen 5, conda-forge's GNU Radio, and a UHD whose streamers have one more pure virtual."""
    for name, version in (("Eigen3", "5.0.1"), ("Gnuradio", "3.10.12")):
        write(folder / f"{name}Config.cmake",
              f'include("{found(name + "_DIR")}/{name}Config.cmake")')
        write(folder / f"{name}ConfigVersion.cmake", f"""set(PACKAGE_VERSION {version})
            string(COMPARE EQUAL "${{PACKAGE_FIND_VERSION_MAJOR}}" {version[0]}
                   PACKAGE_VERSION_COMPATIBLE)""")
    write(folder / "GrPybind.cmake", """# PYBIND11_STDLIB="a comment"
        target_compile_definitions(
            ${name}_python PUBLIC PYBIND11_COMPILER_TYPE="" PYBIND11_BUILD_ABI="_theirs")""")
    headers = Path(found("uhd_INCLUDEDIR"))
    streamers, count = re.subn(r"(?=virtual size_t get_num_channels)", "virtual void novel() = 0; ",
                               (headers / "uhd/stream.hpp").read_text())
    assert count == 2
    write(folder / "uhd/stream.hpp", streamers)
    write(folder / "uhd.pc", f"Name: uhd\nDescription:\nVersion: 4.99.0\nLibs: -luhd\n"
                             f"Cflags: -I{folder} -I{headers}\n")


def configure(folder):
    """CMake's output, and the compiler's command for each unit."""
    done = offline.run("cmake", "-S", ROOT, "-B", folder / "build", "-G", "Ninja",
                       f"-DEigen3_DIR={folder}", f"-DGnuradio_DIR={folder}", isolate=False,
                       timeout=5 * PATIENCE_S, env={**os.environ, "PKG_CONFIG_PATH": str(folder)})
    units = json.loads((folder / "build/compile_commands.json").read_text())
    return done.stdout, {Path(unit["file"]).stem: unit["command"] for unit in units}


@pytest.fixture(scope="module")
def later(tmp_path_factory):
    if offline.NO_VIRTUAL_USRP:
        pytest.skip(f"it starts from a UHD that works, but {offline.NO_VIRTUAL_USRP}")
    folder = tmp_path_factory.mktemp("later")
    imitate_later_libraries(folder)
    return folder, *configure(folder)


def test_eigen_5_is_taken_and_gnu_radio_s_pybind11_macros_are_followed(later):
    folder, _, units = later
    assert f"Eigen3_DIR:UNINITIALIZED={folder}\n" in (folder / "build/CMakeCache.txt").read_text()
    assert re.findall(r"-D(PYBIND11_\S+)", units["all_bindings"]) == [
        r'PYBIND11_BUILD_ABI=\"_theirs\"', r'PYBIND11_COMPILER_TYPE=\"\"']


def test_an_unknown_uhd_costs_only_the_software_usrp(later):
    folder, printed, units = later
    note = "software USRP is left out: it does not compile with UHD 4.99.0"
    assert note in printed and note in (folder / "build/note").read_text()
    assert "UHD 4.99.0" in (folder / "build/python/gnuradio/diffmimo/_paths.py").read_text()
    assert "novel()" in (folder / "build/uhd-errors.log").read_text()
    assert "all_usrp" not in units and {"all_blocks", "all_bindings"} <= set(units)
    assert not [unit for unit, command in units.items() if f" {folder} " in command]

    (folder / "uhd/stream.hpp").unlink()
    printed, units = configure(folder)
    assert "all_usrp" in units and not (folder / "build/note").exists()


@pytest.fixture
def native(tmp_path):
    """The compiled module, in a copy of the package that has its own command."""
    package = Path(diffmimo.__file__).parent
    copy = shutil.copytree(package, tmp_path / "python/gnuradio/diffmimo")
    shutil.copy(offline.BUILD / "diffmimo", tmp_path)
    return copy / Path(diffmimo._native.__file__).name


def refusal_to_start():
    return offline.run(sys.executable, "diffmimo", "doctor", status=1, isolate=False).stderr


def test_a_pybind11_mismatch_is_explained(native):
    binary = native.read_bytes()
    tag = re.search(rb"__pybind11_internals_(v\w+)__", binary)[1].decode()
    native.write_bytes(binary.replace(b"internals_" + tag[:2].encode(), b"internals_v0"))
    said = refusal_to_start()
    assert "different pybind11 ABIs" in said and "Build gr-diffmimo again" in said
    assert f"{native}: v0{tag[2:]}\n" in said and re.search(rf"gr_python\S*: {tag}\n", said)


def test_a_build_for_another_python_is_explained(native):
    native.rename(native.with_name("_native.cpython-39-x86_64-linux-gnu.so"))
    assert "built for another Python (_native.cpython-39-" in refusal_to_start()


def test_ctest_finds_every_cpp_test():
    programs = list((offline.BUILD / "tests").glob("diffmimo*-tests"))
    if not programs:
        pytest.skip("the C++ tests are not built")
    listed = b"".join(subprocess.check_output([program, "--gtest_list_tests"])
                      for program in programs)
    shown = offline.run("ctest", "--test-dir", offline.BUILD, "--show-only=json-v1", isolate=False)
    tests = json.loads(shown.stdout)["tests"]
    assert len(tests) == listed.count(b"\n  ") > 0


def test_the_conda_recipe_is_of_this_version_and_the_environment_has_its_packages():
    recipe = yaml.safe_load((ROOT / "conda/recipe.yaml").read_text())
    assert recipe["package"]["version"] == diffmimo.__version__
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    from_gnuradio = {"fmt", "python", "spdlog", "volk"}
    needs = recipe["requirements"]
    assert {*needs["host"], *needs["run"]} - from_gnuradio <= set(environment)

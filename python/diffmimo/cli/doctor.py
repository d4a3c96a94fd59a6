# SPDX-License-Identifier: GPL-3.0-or-later
"""The doctor command: checks an installation, and says how to mend it. It looks for no radio."""
import argparse
import filecmp
import importlib.util
import inspect
import os
import shlex
import shutil
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from gnuradio import gr

from .. import __version__, simd_target
from .._paths import GRC_BLOCKS, UHD_MODULES
from ..radios import radio
from . import console, options

PACKAGE = Path(__file__).parents[1]
PROBE_PATIENCE_S = 60


@dataclass
class Finding:
    """The status is "ok", "note" for what only limits some uses, or "fault"."""
    name: str
    status: str
    detail: str
    advice: str = ""


def add_commands(commands: options.Commands) -> None:
    summary = "Check the installation."
    parser = commands.add_parser("doctor", help=summary, description=summary)
    parser.set_defaults(run=doctor)
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")


def export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}${{{variable}:+:${variable}}}"


def probe(python: str, code: str) -> tuple[bool, str]:
    """Runs code as the user's own script would run. Gives the last line that it printed."""
    try:
        done = subprocess.run([python, "-c", code], capture_output=True, text=True, cwd="/",
                              errors="replace", timeout=PROBE_PATIENCE_S)
    except (OSError, subprocess.TimeoutExpired) as failure:
        return False, str(failure)
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return done.returncode == 0, lines[-1] if lines else ""


def check_interpreter() -> Finding:
    detail = f"{sys.executable}, Python {sys.version.split()[0]}, GNU Radio {gr.version()}"
    on_path = shutil.which("python3")
    if on_path and not probe(on_path, "from gnuradio import gr")[0]:
        return Finding("interpreter", "note", f"{detail}; {on_path} cannot import GNU Radio",
                       f"run your scripts with {sys.executable}")
    return Finding("interpreter", "ok", detail)


def check_module() -> Finding:
    imported, answer = probe(sys.executable, "import gnuradio.diffmimo as d; print(d.__path__[0])")
    if imported and os.path.realpath(answer) == os.path.realpath(PACKAGE):
        return Finding("module", "ok", f"{__version__} in {PACKAGE}")
    detail = f"scripts import another copy, {answer}" if imported else f"scripts fail with {answer}"
    return Finding("module", "fault", detail, export("PYTHONPATH", PACKAGE.parents[1]))


def grc_arguments(config: type) -> dict[str, object]:
    """What GRC's Config class is made from. conda-forge's takes the prefix too."""
    known = {"version": gr.version(), "prefs": gr.prefs(), "install_prefix": gr.prefix()}
    return {name: known[name] for name in inspect.signature(config).parameters if name in known}


def check_grc() -> Finding:
    try:
        from gnuradio.grc.core.Config import Config
    except ImportError as failure:
        return Finding("GRC", "note", f"not installed: {failure}")
    ours = sorted(GRC_BLOCKS.glob("diffmimo_*.block.yml"))
    if not ours:
        return Finding("GRC", "fault", f"no blocks in {GRC_BLOCKS}", "install the module again")
    folders = [Path(path) for path in Config(**grc_arguments(Config)).block_paths]
    if not any(folder.resolve() == GRC_BLOCKS for folder in folders):
        return Finding("GRC", "fault", f"it does not look in {GRC_BLOCKS}",
                       export("GRC_BLOCKS_PATH", GRC_BLOCKS))
    for folder in folders:
        if any((folder / b.name).exists() and not filecmp.cmp(folder / b.name, b) for b in ours):
            return Finding("GRC", "note", f"{folder} holds another version of the blocks",
                           "remove the one that you do not use")
    return Finding("GRC", "ok", f"{len(ours)} blocks in {GRC_BLOCKS}")


def check_simd() -> Finding:
    try:
        target = simd_target()
    except ValueError as refusal:
        return Finding("SIMD", "fault", str(refusal), "unset DIFFMIMO_SIMD")
    if os.environ.get("DIFFMIMO_SIMD"):
        return Finding("SIMD", "note", f"{target}, forced by DIFFMIMO_SIMD")
    return Finding("SIMD", "ok", target)


def check_uhd() -> Finding:
    found, answer = probe(sys.executable,
                          "from gnuradio import uhd; print(uhd.get_version_string())")
    if found:
        return Finding("UHD", "ok", f"{answer}, with gr-uhd")
    return Finding("UHD", "note", answer, "install gr-uhd to use radios")


def check_virtual_usrp() -> Finding:
    name = "virtual USRP"
    if not radio.VIRTUAL_MODULE.exists():
        return Finding(name, "note", radio.WHY_NO_VIRTUAL)
    found, answer = probe(sys.executable, "from gnuradio import uhd; "
                          f"print({radio.VIRTUAL_MODULE.name!r} in open('/proc/self/maps').read())")
    if found and answer == "True":
        return Finding(name, "ok", f"UHD loads it from {UHD_MODULES}")
    return Finding(name, "note", "diffmimo can use it, but flowgraphs and scripts cannot",
                   export("UHD_MODULE_PATH", UHD_MODULES))


def check_extras() -> Finding:
    missing = [name for name in ("matplotlib", "tqdm") if not importlib.util.find_spec(name)]
    if missing:
        prefix = "" if Path(sys.prefix, "conda-meta").is_dir() else "python3-"
        return Finding("extras", "note", f"no {' or '.join(missing)}, for plots and progress bars",
                       "install " + " ".join(prefix + name for name in missing))
    return Finding("extras", "ok", "matplotlib, tqdm")


def doctor(args: argparse.Namespace) -> int:
    findings = [check() for check in (check_interpreter, check_module, check_grc, check_simd,
                                      check_uhd, check_virtual_usrp, check_extras)]
    healthy = all(finding.status != "fault" for finding in findings)
    rows = []
    for finding in findings:
        rows.append((finding.name, f"{finding.status:<5}  {finding.detail}"))
        if finding.advice:
            rows.append(("", f"{'':<5}  {finding.advice}"))
    console.write(console.as_json({"ok": healthy, "checks": list(map(asdict, findings))})
                  if args.json else console.as_rows(rows))
    return 0 if healthy else 1

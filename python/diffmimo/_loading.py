# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the compiled module, and explains a failure that comes from how it was built.

Our blocks derive from GNU Radio's in Python too. pybind11 lets two modules share classes only if
they agree on a tag, which names its own data layout, the compiler and the C++ library. Where they
do not, all that it says is 'referenced unknown base type "gr::block"'.
"""
import importlib
import re
import sys
import sysconfig
from pathlib import Path

from gnuradio import gr

AGAIN = "Build gr-diffmimo again, in an empty build folder"


def abi_tag(module: Path) -> str | None:
    found = re.search(rb"__pybind11_internals_(v\w+)__\0", module.read_bytes())
    return found[1].decode() if found else None


def mismatch() -> str | None:
    """How the compiled module differs from this Python or its GNU Radio, if it does."""
    package = Path(__file__).parent
    ours = package / f"_native{sysconfig.get_config_var('EXT_SUFFIX')}"
    if not ours.exists():
        others = [path.name for path in package.glob("_native.*.so")]
        return (f"gr-diffmimo was built for another Python ({', '.join(others)}) than "
                f"{sys.executable}, which is {sys.version.split()[0]}. {AGAIN}, or use that Python."
                if others else None)
    theirs = Path(str(gr.gr_python.__file__))
    our_tag, their_tag = abi_tag(ours), abi_tag(theirs)
    if not our_tag or not their_tag or our_tag == their_tag:
        return None
    return ("gr-diffmimo and GNU Radio were built with different pybind11 ABIs, so they cannot "
            f"share blocks.\n  {ours}: {our_tag}\n  {theirs}: {their_tag}\n{AGAIN}, with the "
            "pybind11 and the compiler that GNU Radio was built with. Take all three from one "
            "source, such as Debian or conda-forge; -Dpybind11_DIR= tells CMake which pybind11.")


try:
    importlib.import_module("._native", __package__)
except ImportError as failure:
    if cause := mismatch():
        raise ImportError(cause) from failure
    raise

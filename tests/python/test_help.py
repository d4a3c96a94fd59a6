# SPDX-License-Identifier: GPL-3.0-or-later
"""Help outside the manual's pages: docstrings, the man page, completion, the site and Doxygen."""
import json
import re
import shutil

import pytest
import yaml
from gnuradio import diffmimo
from gnuradio.diffmimo import _native
from gnuradio.diffmimo.cli import main, shell_files

import offline
from harness import ROOT

COMMANDS = shell_files.commands_of(main.make_parser())


@pytest.mark.parametrize("name", [name for name in diffmimo.__all__ if name != "__version__"])
def test_help_explains_each_argument_of_a_block(name):
    found = getattr(diffmimo, name)
    assert len(found.__doc__) > 40
    arguments = set()
    if found.__module__ == _native.__name__ and isinstance(found, type):
        arguments = set(re.findall(r"(\w+): ", found.__init__.__doc__)) - {"self", "config"}
    arguments |= set({"link_config": diffmimo.link_config().settings(),
                      "channel_model": _native.channel_settings()}.get(name, ()))
    if "arguments" in found.__doc__:
        arguments -= set(re.findall(r"(\w+): ", diffmimo.transmitter.__doc__))
    assert {word for word in arguments if word not in found.__doc__} == set()


def test_the_man_page_has_every_option_of_every_command():
    sections = (offline.BUILD / "diffmimo.1").read_text().replace("\\-", "-").split('.SS "')[1:]
    for section, (name, command) in zip(sections, COMMANDS.items(), strict=True):
        assert section.startswith(f'diffmimo {name}"')
        assert set(re.findall(r"--[a-z-]+", command.format_usage())) <= set(
            re.findall(r"--[a-z-]+", section))


@pytest.mark.parametrize("typed, offered", [
    ("li", "link"), ("link --ar", "--arq"), ("ber --preset 4", "4x4"), ("rx --format cu", "cu8"),
    ("link --fec 2", "2/3"), ("link --alpha q", "quasi-static"), ("tx --code ad", "adsm"),
    ("link --in fi", ""),
])
def test_bash_completes(typed, offered):
    script = (f'source "$0"; COMP_WORDS=(diffmimo {typed}); COMP_CWORD={len(typed.split())}; '
              '_diffmimo; echo "${COMPREPLY[*]}"')
    assert offline.run("bash", "-c", script, offline.BUILD / "completion.bash",
                       isolate=False).stdout == f"{offered}\n"


def test_the_site_can_be_searched_and_has_the_cpp_reference(folder):
    if not (shutil.which("mkdocs") and shutil.which("doxygen")):
        pytest.skip("it needs mkdocs and doxygen")
    offline.run(ROOT / "run", "docs", isolate=False,
                env={**offline.ENVIRONMENT, "DIFFMIMO_BUILD": str(folder)})
    index = json.loads((folder / "site/search/search_index.json").read_text())["docs"]
    assert {entry["location"].partition("#")[0] for entry in index} == {
        f"{page.stem}.html".replace("README", "index") for page in (ROOT / "docs").glob("*.md")}
    page, = (folder / "site/cpp").glob("class*1_1plain__receiver.html")
    assert "without a flowgraph" in page.read_text()


def test_every_file_that_states_the_version_agrees():
    for name in ("MANIFEST.yml", "CITATION.cff"):
        assert yaml.safe_load((ROOT / name).read_text())["version"] == diffmimo.__version__
    assert f"## {diffmimo.__version__}\n" in (ROOT / "CHANGELOG.md").read_text()

# SPDX-License-Identifier: GPL-3.0-or-later
"""Rules that the source tree and the manual keep."""
import re

import pytest
from gnuradio.diffmimo.cli import main, shell_files

from harness import ROOT
from manual import PAGES


def test_each_folder_includes_only_those_above_it_in_the_manual():
    order = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.M)
    assert sorted(order) == sorted(path.name for path in (ROOT / "lib").iterdir() if path.is_dir())
    for source in (ROOT / "lib").glob("*/**/*.*"):
        place = order.index(source.relative_to(ROOT / "lib").parts[0])
        included = re.findall(r'#include ["<]([^">]+)', source.read_text())
        folders = {name.partition("/")[0] for name in included}
        assert not folders & set(order[place + 1:]), source
        if place < order.index("blocks"):
            assert not [name
                        for name in included if re.match(r"pmt/|gnuradio/\w*block", name)], source


def test_the_manual_names_files_that_exist():
    page = (ROOT / "docs/architecture.md").read_text()
    for name in re.findall(r"`(\w+/[\w/]+\.(?:cc|h))`", page):
        assert (ROOT / "lib" / name).exists(), name


def test_public_headers_need_no_private_one():
    for header in (ROOT / "include/gnuradio/diffmimo").iterdir():
        assert '#include "' not in header.read_text(), header


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-")
                              for text in headings], f"{name}#{anchor}"


def test_the_manual_and_the_help_name_the_same_options():
    manual = "".join(page.read_text() for page in PAGES)
    helped = {flag for command in shell_files.commands_of(main.make_parser()).values()
              for flag in re.findall(r"--[a-z][a-z-]+", command.format_help())}
    assert {flag for flag in helped if not re.search(rf"{flag}\b", manual)} <= {"--help"}
    shown = re.findall(r"^(?:diffmimo|\./run) (?!python)(?:.*\\\n)*.*", manual, re.M)
    assert set(re.findall(r"--[a-z][a-z-]+", " ".join(shown))) <= helped


def test_the_manual_lists_every_grc_block():
    page = (ROOT / "docs/blocks.md").read_text()
    for path in (ROOT / "grc").glob("*.yml"):
        name, label = re.findall(r"^(?:id|label): (.*)", path.read_text(), re.M)
        assert f"| {label} | `{name}` |" in page


def test_the_readme_counts_the_papers_claims_and_each_miss_is_explained():
    page = (ROOT / "docs/papers.md").read_text()
    verdicts = re.findall(r"^\| [A-E]\d+ \|.*\| (yes|\[no\]\(#|)[^|]*\|$", page, re.M)
    assert all(verdicts)
    counts = (f"{len(verdicts)} claims.* {verdicts.count('yes')} reproduce and "
              f"{len(verdicts) - verdicts.count('yes')} do not")
    for text in (page, (ROOT / "README.md").read_text()):
        assert re.search(counts, " ".join(text.split()))

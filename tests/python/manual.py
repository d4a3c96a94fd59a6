# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the manual's pages, and compares the output that they show with what was printed."""
import re

from harness import ROOT

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
TUTORIALS = ROOT / "docs/tutorials.md"
NUMBER = re.compile(r"[-+]?\d[\d,]*(?:\.(\d+))?(e[-+]\d+)?")
# The numbers in these lines are those of one run.
BY_CHANCE = re.compile(r"time|rtt|^link ")


def fences(page):
    """Each block's language and text, and the output that the page shows straight after it."""
    return re.findall(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", page.read_text(),
                      re.M | re.S)


def shown_after(page, words):
    return re.search(r"^```text\n(.*?)^```", page.read_text().partition(words)[2], re.M | re.S)[1]


def is_near(shown, printed):
    """Another CPU rounds differently, which tips a few decisions."""
    ours, theirs = (float(number[0].replace(",", "")) for number in (shown, printed))
    last_digit = float(f"1{shown[2] or ''}") / 10**len(shown[1]) if shown[1] else 0
    return abs(ours - theirs) <= max(0.1 * abs(ours), 1.01 * last_digit)


def words_of(line):
    """Without numbers, and without the plurals that go with them."""
    return [word.rstrip("s") for word in NUMBER.sub("0", line).split()]


def is_like(shown, printed, by_chance):
    return words_of(shown) == words_of(printed) and (
        by_chance or BY_CHANCE.search(shown)
        or all(map(is_near, NUMBER.finditer(shown), NUMBER.finditer(printed))))


def assert_shows(printed, shown, by_chance=False):
    """Each line that is shown was printed, in that order."""
    lines = iter(printed.splitlines())
    wanted = [line for line in shown.splitlines() if line.strip() not in ("", "...")]
    assert wanted
    for line in wanted:
        assert any(is_like(line, each, by_chance) for each in lines), f"{line}\nin\n{printed}"

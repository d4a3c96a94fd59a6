# SPDX-License-Identifier: GPL-3.0-or-later
"""The files that a setting names, as in file:words.npy or csi:h.npy,times=t.npy."""
import os
import re

# The first file, which ends where its options start, or the value of an option that is a file.
NAME = re.compile(r"^.*?\.npy(?=,)|(?<=,times=)[^,]+|(?<=,carriers=)[^,]+", re.IGNORECASE)


def files_in(setting: str) -> list[str]:
    argument = setting.partition(":")[2]
    return [path for path in (argument, *NAME.findall(argument)) if os.path.isfile(path)]


def portable(model: str) -> str:
    """With absolute paths, since workers have their own working folders."""
    family, colon, argument = model.partition(":")
    if os.path.isfile(argument):
        return f"{family}:{os.path.abspath(argument)}"

    def absolute(name: re.Match[str]) -> str:
        path = os.path.abspath(name[0])
        return name[0] if name.start() > 0 and "," in path else path

    return family + colon + NAME.sub(absolute, argument)

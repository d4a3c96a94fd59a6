# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

GRC_BLOCKS: Path
UHD_MODULES: Path
NO_VIRTUAL_USRP: str

# SPDX-License-Identifier: GPL-3.0-or-later
"""How every benchmark reports a ratio."""
from typing import Optional


def judge(label: str, ratio: float, target: Optional[float]) -> bool:
    met = target is None or ratio >= target
    verdict = "" if target is None else f"   at least {target:g}: {'met' if met else 'MISSED'}"
    print(f"{label}{ratio:6.2f} x{verdict}", flush=True)
    return met

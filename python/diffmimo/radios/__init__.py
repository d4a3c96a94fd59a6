# SPDX-License-Identifier: GPL-3.0-or-later
"""Radios: how they are set up, the blocks around them, and what they report."""

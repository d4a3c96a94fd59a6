# SPDX-License-Identifier: GPL-3.0-or-later
"""The error-rate laboratory. Its API is diffmimo.simulate and diffmimo.plot."""

# SPDX-License-Identifier: GPL-3.0-or-later
"""The diffmimo command. Not part of the API."""

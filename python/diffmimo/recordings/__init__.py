# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of samples, SigMF or raw, in one file or in several. Not part of the API."""

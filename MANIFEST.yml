title: gr-diffmimo
version: 0.2.0
brief: A differential MIMO-OFDM modem that needs no pilot carriers
tags:
  - sdr
  - mimo
  - ofdm
  - modem
  - usrp
author:
  - The gr-diffmimo project
copyright_owner:
  - The gr-diffmimo project
license: GPL-3.0-or-later
gr_supported_version:
  - '3.10'
description: |-
  Packets from 1 to 256 antennas, with no pilot carriers and no channel feedback. It has blocks for
  GNU Radio Companion, Python and C++, a ladder of rates, ARQ and IP, an error-rate simulator, and a
  software USRP to rehearse on. It has not yet run on USRP hardware.
file_format: 1

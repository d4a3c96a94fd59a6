# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_ofdm_demodulator
label: Diff MIMO OFDM Demodulator
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

outputs:
-   label: rx
    domain: stream
    dtype: complex
    vlen: ${ getattr(config, 'carriers', 1) }
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.ofdm_demodulator(${config})

documentation: |-
    Finds bursts, synchronises and decodes the header. An output item is the carriers of one
    slot, scaled to unit mean power.

    Link Config is the ID of a Link Config block.

file_format: 1

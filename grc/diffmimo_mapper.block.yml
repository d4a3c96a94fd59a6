# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_mapper
label: Diff MIMO Mapper
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: tx
    domain: stream
    dtype: complex
    vlen: ${ getattr(config, 'carriers', 1) }
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

asserts:
- ${ hasattr(config, 'carriers') }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.mapper(${config})

documentation: |-
    Maps bits to codewords and encodes them differentially. An output item is the carriers of
    one slot.

    Link Config is the ID of a Link Config block.

file_format: 1

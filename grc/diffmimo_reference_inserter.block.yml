# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_reference_inserter
label: Diff MIMO Reference Inserter
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0

inputs:
-   label: tx
    domain: stream
    dtype: complex
    vlen: ${ getattr(config, 'carriers', 1) }
    multiplicity: ${ getattr(config, 'tx_antennas', 1) }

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
    make: diffmimo.reference_inserter(${config})

documentation: |-
    Puts the M slots of the reference before a burst's codewords, and again every W slots.

    Link Config is the ID of a Link Config block.

file_format: 1

# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_detector
label: Diff MIMO Detector
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: link

inputs:
-   label: rx
    domain: stream
    dtype: complex
    vlen: ${ getattr(config, 'carriers', 1) }
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

outputs:
-   label: soft
    domain: stream
    dtype: float

asserts:
- ${ hasattr(config, 'carriers') }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.detector(${config})

documentation: |-
    Differential detection, with the link's detector and alpha. The output is soft bits,
    positive for a 1.

    Link Config is the ID of a Link Config block.

file_format: 1

# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_detector
label: Diff MIMO Detector
category: '[Differential MIMO]/Stages'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: alpha
    label: Alpha
    dtype: raw
    default: None
    options: [None, "'adaptive'", "'quasi-static'", "'static'"]
    option_labels: [As in the link, adaptive, quasi-static, static]
    hide: ${ 'part' if alpha is None else 'none' }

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
- ${ alpha is None or isinstance(alpha, str) or 0 <= alpha <= 1 }

templates:
    imports: from gnuradio import diffmimo
    make: |-
        diffmimo.detector(${config})
        % if alpha != 'None':
        self.${id}.set_alpha(${alpha})
        % endif
    callbacks:
    - set_alpha(${alpha})

documentation: |-
    Differential detection, with the link's detector and alpha. The output is soft bits,
    positive for a 1.

    Alpha overrides the link's, with a rule's name in quotes or a number from 0 to 1. It can change
    while the flowgraph runs.

    Link Config is the ID of a Link Config block.

file_format: 1

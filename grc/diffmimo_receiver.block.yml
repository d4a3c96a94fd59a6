# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_receiver
label: Diff MIMO Receiver
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: diffmimo_link_0
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''
-   id: alpha
    label: Alpha
    dtype: raw
    default: None
    options: [None, "'adaptive'", "'quasi-static'", "'static'"]
    option_labels: [As in the link, adaptive, quasi-static, static]
    hide: ${ 'part' if alpha is None else 'none' }
-   id: samp_rate
    label: Sample Rate
    dtype: real
    default: '0'
    hide: ${ 'none' if samp_rate else 'part' }
-   id: iterations
    label: Iterations
    dtype: int
    default: '16'
    hide: part

inputs:
-   label: rx
    domain: stream
    dtype: complex
    multiplicity: ${ getattr(config, 'rx_antennas', 1) }

outputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ not length_tag }
-   id: pdus
    domain: message
    optional: true

asserts:
- ${ hasattr(config, 'carriers') }
- ${ 1 <= iterations <= 100 }
- ${ alpha is None or isinstance(alpha, str) or 0 <= alpha <= 1 }

templates:
    imports: from gnuradio import diffmimo
    make: |-
        diffmimo.receiver(${config}, ${length_tag}, ${samp_rate}, ${iterations})
        % if alpha != 'None':
        self.${id}.set_alpha(${alpha})
        % endif
    callbacks:
    - set_alpha(${alpha})

documentation: |-
    One sample stream for each antenna in, packets out. It finds bursts at any level, with up to
    12 carrier spacings of frequency offset.

    Packets that pass their CRC leave as PDUs, with sequence, mode, snr_db, cfo_spacings,
    mean_alpha, passes and arrival_sample, and after a USRP Source rx_time.
    With a Length Tag they also leave as a tagged byte stream.

    Alpha overrides the link's, with a rule's name in quotes or a number from 0 to 1. It can change
    while the flowgraph runs.

    Iterations is the most passes over a packet; 1 turns the iterative receiver off. Every mode is
    received without being named here.

    Sample Rate is that of the input, by which rx_time is counted. Leave it 0 to take it from a
    USRP Source's tags, but state it after a resampler.

    Link Config is the ID of a Link Config block.

file_format: 1

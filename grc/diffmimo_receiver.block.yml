# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_receiver
label: Diff MIMO Receiver
category: '[Differential MIMO]'
flags: [python]

parameters:
-   id: config
    label: Link Config
    dtype: raw
    default: link
-   id: length_tag
    label: Length Tag
    dtype: string
    default: ''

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

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.receiver(${config}, ${length_tag})

documentation: |-
    One sample stream for each antenna in, packets out. It finds bursts at any level, with up to
    4 carrier spacings of frequency offset.

    Packets that pass their CRC leave as PDUs, with sequence, snr_db, cfo_spacings, mean_alpha
    and arrival_sample. With a Length Tag they also leave as a tagged byte stream.

    Link Config is the ID of a Link Config block.

file_format: 1

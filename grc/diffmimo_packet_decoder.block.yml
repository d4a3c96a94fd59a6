# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_packet_decoder
label: Diff MIMO Packet Decoder
category: '[Differential MIMO]/Stages'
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

inputs:
-   label: soft
    domain: stream
    dtype: float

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
    make: diffmimo.packet_decoder(${config}, ${length_tag})

documentation: |-
    Soft bits in, packets out.

    Packets that pass their CRC leave as PDUs, with sequence, snr_db, cfo_spacings, mean_alpha
    and arrival_sample. With a Length Tag they also leave as a tagged byte stream.

    Link Config is the ID of a Link Config block.

file_format: 1

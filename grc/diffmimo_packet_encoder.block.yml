# SPDX-License-Identifier: GPL-3.0-or-later
id: diffmimo_packet_encoder
label: Diff MIMO Packet Encoder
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
-   id: queue_depth
    label: Queue Depth
    dtype: int
    default: '64'
    hide: part

inputs:
-   label: bytes
    domain: stream
    dtype: byte
    hide: ${ not length_tag }
-   id: pdus
    domain: message
    optional: true

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ hasattr(config, 'carriers') }
- ${ 1 <= queue_depth <= 2**20 }

templates:
    imports: from gnuradio import diffmimo
    make: diffmimo.packet_encoder(${config}, ${length_tag}, ${queue_depth})

documentation: |-
    Adds the CRC, then scrambles, codes and interleaves. The output has one bit in each byte.

    Packets of 1 to 65535 bytes come as PDUs. Up to Queue Depth of them wait; more are dropped
    and counted. With a Length Tag there is also a byte input, which tags of that name cut into
    packets and which never drops any.

    Link Config is the ID of a Link Config block.

file_format: 1
